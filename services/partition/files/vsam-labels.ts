// What a DLBL of type VSAM means for a file that is written: it must be in the catalog, and DISP says how it is opened.
import { isCluster } from '../../../lib/client/data-sets.ts';
import {
  type DataSet,
  type Output,
  WriteMode,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { LabelledFile } from './labels.ts';
import { unusable } from './unusable.ts';

export interface VsamLabel {
  /** It gives a size, so writing defines a missing file. VSE calls such a file VSAM-managed SAM. */
  readonly defines: boolean;
  /** RECSIZE is then only an average. It gives the records of a writer that does not know its own, such as a script. */
  readonly usualFormat: Output['format'];
  /** The three parts of DISP. */
  readonly open: 'NEW' | 'OLD' | undefined;
  readonly close: 'KEEP' | 'DELETE' | 'DATE';
  readonly abend: 'KEEP' | 'DELETE' | 'DATE';
}

/** `format` is what RECSIZE says. */
export function vsamLabelOf(
  { DISP = '', RECORDS, CYL, BLK }: Record<string, string>,
  format: Output['format'],
): VsamLabel {
  const parts = DISP.toUpperCase()
    .replace(/^\((.*)\)$/, '$1')
    .split(',');
  const partAt = <Value extends string>(place: number, values: Value[]): Value | undefined => {
    const value = values.find((each) => each === parts[place]);
    if ((parts[place] && !value) || parts.length > 3)
      throw unusable(
        `DISP=${DISP.slice(0, 40)} cannot be read. Write DISP=(NEW|OLD,KEEP|DELETE|DATE,KEEP|DELETE)`,
      );
    return value;
  };
  const close = partAt(1, ['KEEP', 'DELETE', 'DATE']) ?? 'KEEP';
  const defines = Boolean((RECORDS ?? CYL ?? BLK) && format);
  return {
    defines,
    usualFormat: defines ? format : undefined,
    open: partAt(0, ['NEW', 'OLD']),
    close,
    abend: partAt(2, ['KEEP', 'DELETE']) ?? close,
  };
}

/** An id that starts with % is private to the partition, so that jobs which run side by side can share a label. */
export function catalogName(fileId: string, partition: string | undefined): string {
  return fileId.startsWith('%') && partition ? `${fileId}.${partition}` : fileId;
}

/** `old` is what the catalog has under the file's id. */
export function requireWritable({ name, output, vsam }: LabelledFile, old: DataSet | undefined): void {
  if (!vsam || !output) return;
  if (!old && !vsam.defines)
    throw unusable(
      `${output.fileId} is not in the catalog. Define it with IDCAMS, or for a sequential file add RECORDS= and RECSIZE= to the DLBL of ${name}`,
    );
  if (old && vsam.open === 'NEW' && isCluster(old) && !old.reusable && old.records > 0)
    throw unusable(
      `DISP=NEW would empty ${old.fileId}, which is not reusable. Give ${name} DISP=OLD, or ALTER the cluster to REUSE`,
    );
}

/** The write as the file's label has it. `isFresh` says that the data does not start from the old records. */
export function underDisposition(
  file: LabelledFile,
  old: DataSet | undefined,
  output: Output,
  isFresh: boolean,
): Output {
  const { vsam } = file;
  if (!vsam) return output;
  requireWritable(file, old);
  if (!old) return { ...output, managed: true };
  if (isFresh && vsam.open === 'OLD') return { ...output, mode: WriteMode.APPEND };
  if (isCluster(old) || !(vsam.open === 'NEW' || (isFresh && vsam.defines))) return output;
  return { ...output, mode: WriteMode.UNSPECIFIED, scratch: [old.fileId], managed: true };
}
