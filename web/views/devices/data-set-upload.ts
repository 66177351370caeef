import ebcdicTables from '../../../lib/records/ebcdic-tables.ts';
import { upload } from '../../api/transport.ts';
import { RecordKind } from '../../gen/opsframe/devices/v1/device.ts';
import type { DataSet, WriteDataSetResponse } from '../../gen/opsframe/devices/v1/disks.ts';
import { ask } from '../../parts/dialogs.tsx';
import { dayMs } from '../../parts/format.ts';
import { navigate, pathOf } from '../../shell/routing.ts';

const usualDays = 7;

export const codePages = Object.fromEntries(
  ['UTF-8', 'ISO-8859-1', ...Object.keys(ebcdicTables).map((number) => `IBM-${number}`)].map((name) => [
    name,
    name,
  ]),
);

const letters: Partial<Record<RecordKind, string>> = {
  [RecordKind.FIXED]: 'F',
  [RecordKind.VARIABLE]: 'V',
  [RecordKind.UNDEFINED]: 'U',
  [RecordKind.LINES]: 'TEXT',
};

export const dataSetHref = ({ volume, fileId }: DataSet): string =>
  pathOf('devices', 'volumes', volume, fileId);

/** With `old`, the file takes the place of that data set, unless somebody has written it since. */
export function askToUpload(volume: string, old?: DataSet): void {
  const { kind = RecordKind.UNSPECIFIED, recordBytes, codePage = '' } = old?.format ?? {};
  const daysLeft = Math.ceil((Number(old?.expireTime) - Date.now()) / dayMs);
  ask<string>(old ? `Replace ${old.fileId}` : 'Upload a data set', old ? 'Replace' : 'Upload', {
    text: old && 'Its present records are gone for good.',
    isDangerous: Boolean(old),
    fields: {
      file: { label: 'File', type: 'file' },
      ...(!old && {
        fileId: { label: 'Name', hint: 'Up to 44 characters, such as PAYROLL.HOURS.', isRequired: true },
        volume: { label: 'Volume', value: volume, hint: 'Empty chooses a work volume with room.' },
      }),
      content: {
        label: 'The file is',
        options: {
          'Text: each line becomes a record': 'text',
          'Data: its bytes are stored as they are': 'binary',
        },
      },
      recfm: {
        label: 'Record format',
        value: letters[kind] ?? '',
        options: {
          'Lines for text, none for data': '',
          Fixed: 'F',
          Variable: 'V',
          Undefined: 'U',
          Lines: 'TEXT',
        },
      },
      lrecl: { label: 'Record length', value: String(recordBytes || ''), hint: 'Fixed records need one.' },
      codePage: {
        label: 'Code page',
        value: codePage,
        options: { 'UTF-8 for text, none for data': '', ...codePages },
      },
      days: {
        label: 'Days until it expires',
        value: String(daysLeft > 0 ? daysLeft : usualDays),
        isRequired: true,
      },
    },
    async act({ file: _, ...given }, file) {
      const settings = { fileId: old?.fileId ?? '', volume, ...given, etag: old?.etag ?? '' };
      const { dataSet } = await upload<WriteDataSetResponse>('data-set', settings, file);
      if (dataSet && !old) navigate(dataSetHref(dataSet));
      return `${dataSet?.fileId} is stored on ${dataSet?.volume}.`;
    },
  });
}
