/** Whether what a program's FD (file description) says fits the data set that it opens. */
import { describeFormat, type RecordFormat, unknownFormat } from '../../../../lib/records/format.ts';

export interface FileDescription {
  readonly organization: 'SEQUENTIAL' | 'LINES' | 'RELATIVE' | 'INDEXED';
  readonly recordBytesMin: number;
  readonly recordBytesMax: number;
  readonly key: { offset: number; length: number };
}

export interface Stored {
  readonly format: RecordFormat;
  readonly bytes: number;
  readonly hasSlots: boolean;
  /** Only a KSDS or a path has one. */
  readonly key: FileDescription['key'] | undefined;
}

export function formatOf({ organization, recordBytesMin, recordBytesMax }: FileDescription): RecordFormat {
  if (organization === 'LINES') return { ...unknownFormat, kind: 'LINES' };
  return {
    ...unknownFormat,
    kind: recordBytesMin === recordBytesMax ? 'FIXED' : 'VARIABLE',
    recordBytes: recordBytesMax,
  };
}

function fits(described: RecordFormat, { format, bytes }: Stored, isKeyed: boolean): boolean {
  const { kind, recordBytes } = described;
  if (format.kind === 'BYTES') return kind === 'LINES' || (kind === 'FIXED' && bytes % recordBytes === 0);
  if (format.kind === 'FIXED') return kind === 'FIXED' && recordBytes === format.recordBytes;
  if (format.kind === 'LINES') return kind === 'LINES';
  // A keyed file's records are checked one by one as they are read.
  return isKeyed
    ? recordBytes <= format.recordBytes
    : kind === 'VARIABLE' && recordBytes >= format.recordBytes;
}

/** The difference and its remedy, if there is one. */
export function mismatchOf(description: FileDescription, stored: Stored): string | undefined {
  const { format, key } = stored;
  const isIndexed = description.organization === 'INDEXED';
  const keyText = ({ length, offset }: FileDescription['key']): string =>
    `${length} bytes at offset ${offset}`;
  const isRelative = description.organization === 'RELATIVE';
  if (isRelative && !stored.hasSlots)
    return 'the file is RELATIVE, and the data set is no RRDS. Define one with IDCAMS, as NUMBERED';
  if (isIndexed && !key) return 'the file is INDEXED, and the data set is no KSDS. Define one with IDCAMS';
  if (isIndexed && key && keyText(key) !== keyText(description.key))
    return `its RECORD KEY is ${keyText(description.key)}, and the cluster's ${keyText(key)}. Correct one of them`;

  const described = formatOf(description);
  if (fits(described, stored, isIndexed || isRelative)) return undefined;
  const actual = format.kind === 'BYTES' ? `${stored.bytes} plain bytes` : describeFormat(format);
  return `its FD is ${describeFormat(described)}, and the data set is ${actual}. Correct the FD, or store the data in that format`;
}
