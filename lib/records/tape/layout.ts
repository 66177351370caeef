// How records lie in a tape file's blocks, in the terms of its HDR2 label.
import { prefixBytes, RecordError, type RecordFormat, recordBytesMax, unknownFormat } from '../format.ts';

export interface Layout {
  /** Fixed, variable or undefined. On tapes with ASCII labels, D is variable and S is spanned. */
  readonly letter: 'F' | 'V' | 'U' | 'D' | 'S';
  /** A block may hold several records. */
  readonly blocked: boolean;
  /** A V record may go on in the next block. */
  readonly spanned: boolean;
  /** The record length. For V and D it is the greatest, and counts the four bytes before each record. */
  readonly lrecl: number;
  readonly blockBytes: number;
  /** The first byte of a record is an ASA or machine carriage control. */
  readonly control?: 'A' | 'M' | undefined;
  /** Bytes that are no data at the start of each block, on tapes with ASCII labels. */
  readonly bufferOffset?: number | undefined;
}

/** The largest block that every mainframe system reads. */
const usualBlockBytes = 32_760;
const decimalLengthMax = 9999;

/** As JCL's RECFM: `FB`, `VBS`, `FBA`. */
export function recfmOf({ letter, blocked, spanned, control }: Layout): string {
  return `${letter}${blocked ? 'B' : ''}${spanned ? 'S' : ''}${control ?? ''}`;
}

/** Takes a RECFM, and fills in the sizes that are not given. An F file's record length stays 0. */
export function layoutNamed(recfm: string, lrecl?: number, blockBytes?: number): Layout {
  const name = recfm.trim().toUpperCase();
  const [, base = '', control] = /^(FB?|VB?S?|DB?|U)([AM])?$/.exec(name) ?? [];
  const letter = (['F', 'V', 'D', 'U'] as const).find((each) => base.startsWith(each));
  if (!letter) {
    throw new RecordError(
      `"${recfm.slice(0, 20)}" is no record format: give F, FB, V, VB, VS, VBS, D, DB or U`,
    );
  }
  const blocked = base.includes('B');
  const spanned = base.includes('S');
  const shape = { letter, blocked, spanned, control: (['A', 'M'] as const).find((each) => each === control) };

  if (letter === 'U') return { ...shape, lrecl: 0, blockBytes: blockBytes ?? lrecl ?? usualBlockBytes };
  if (letter === 'F') {
    const length = lrecl ?? (blocked ? 0 : (blockBytes ?? 0));
    const perBlock = blocked && length > 0 ? Math.max(1, Math.floor(usualBlockBytes / length)) : 1;
    return { ...shape, lrecl: length, blockBytes: blockBytes ?? perBlock * length };
  }
  const overhead = letter === 'V' ? prefixBytes : 0;
  const room = (spanned ? usualBlockBytes : (blockBytes ?? usualBlockBytes)) - overhead;
  const length = lrecl ?? (letter === 'D' ? Math.min(room, decimalLengthMax) : room);
  const least = spanned ? 0 : length + overhead;
  return {
    ...shape,
    lrecl: length,
    blockBytes: blockBytes ?? Math.max(least, blocked || spanned ? usualBlockBytes : 0),
  };
}

/** The layout in which a file of this format goes to tape. LINES become V records, and BYTES U blocks. */
export function layoutOf({ kind, recordBytes, blockBytes }: RecordFormat): Layout {
  const block = blockBytes || undefined;
  if (kind === 'FIXED') return layoutNamed(blockBytes === recordBytes ? 'F' : 'FB', recordBytes, block);
  if (kind === 'BYTES' || kind === 'UNDEFINED') return layoutNamed('U', recordBytes || undefined, block);

  const fits = recordBytes + 2 * prefixBytes <= (block ?? usualBlockBytes);
  return layoutNamed(fits ? 'VB' : 'VBS', recordBytes ? recordBytes + prefixBytes : undefined, block);
}

export function formatOf({ letter, lrecl, blockBytes }: Layout): RecordFormat {
  const known = (bytes: number): number => (bytes > 0 && bytes <= recordBytesMax ? bytes : 0);
  const sized = { ...unknownFormat, blockBytes: known(blockBytes) };
  if (letter === 'F') return { ...sized, kind: 'FIXED', recordBytes: lrecl };
  if (letter === 'U') return { ...sized, kind: 'UNDEFINED', recordBytes: known(blockBytes) };
  return { ...sized, kind: 'VARIABLE', recordBytes: known(lrecl - prefixBytes) };
}

/** Refuses a layout that cannot be written. */
export function checkLayout(layout: Layout): void {
  const fault = faultOf(layout);
  if (fault) throw new RecordError(fault);
}

function faultOf({ letter, blocked, spanned, lrecl, blockBytes, bufferOffset }: Layout): string | undefined {
  if (letter === 'S' || bufferOffset)
    return 'format S and block prefixes are not written: choose F, V, D or U';
  if (letter === 'F' && lrecl < 1) return 'fixed records need a length: give one';
  if (blockBytes < 1 || blockBytes > recordBytesMax) {
    return `a block has 1 to ${recordBytesMax} bytes, not ${blockBytes}: give another size`;
  }
  if (letter === 'U') return undefined;
  if (letter === 'F') {
    if (!blocked && blockBytes !== lrecl)
      return 'a block of format F is one record: choose FB, or give equal sizes';
    if (blockBytes % lrecl === 0) return undefined;
    return `a block of ${blockBytes} bytes does not hold whole records of ${lrecl}: give a multiple`;
  }

  const most = letter === 'D' ? decimalLengthMax : recordBytesMax + prefixBytes;
  if (lrecl <= prefixBytes || lrecl > most) {
    return `the record length of format ${letter} is 5 to ${most}, with the four bytes before each record: give another`;
  }
  // A descriptor with its top bit set would be read as that of a large block.
  if (letter === 'V' && blockBytes > usualBlockBytes) {
    return `a block of format V has at most ${usualBlockBytes} bytes: give a smaller size, with VBS for long records`;
  }
  const least = spanned ? 2 * prefixBytes + 1 : lrecl + (letter === 'V' ? prefixBytes : 0);
  return blockBytes < least
    ? `a block of ${blockBytes} bytes is too small: give ${least} or more`
    : undefined;
}
