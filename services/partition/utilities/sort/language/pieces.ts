/** Makes records from the items of BUILD, OVERLAY and a report's lines. */
import { RecordError, recordBytesMax } from '../../../../../lib/records/format.ts';
import { blankOf, bytesOfConstant, narrowText, translationTable } from './coding.ts';
import type { Constant, Figure, NumberSource, Piece, Translation } from './control.ts';
import { numberWriter } from './editing.ts';
import { bytesAt, hiddenBytes, type Layout, padded, placed, type Span } from './fields.ts';
import { numberReader } from './numbers.ts';
import { dateDigitCount, fullDateReader } from './years.ts';

type Value = (record: Buffer) => bigint;

export interface PieceSetting extends Layout {
  /** Gives the numbers that only a report knows. */
  readonly figureOf?: (figure: Figure) => Value;
  /** What columns count before the content of the new record, if that is not as in the old one. */
  readonly columnsHidden?: number;
  /** For PUSH: the group's first record, its number, and the number of the record at hand in it. */
  readonly group?: { first: Buffer; id: bigint; sequence: bigint };
}

/** `length` is that of every result if the records are fixed, and otherwise the least. */
export interface Maker {
  readonly length: number;
  make(record: Buffer): Buffer;
}

function sequenceOf(
  { start, step, restart }: Extract<NumberSource, { kind: 'sequence' }>,
  layout: Layout,
): Value {
  const span = restart && placed(restart, layout);
  let key: Buffer | undefined;
  let count = 0n;
  return (record) => {
    const now = span && bytesAt(record, span, blankOf(layout.coding));
    if (now && !key?.equals(now)) [key, count] = [Buffer.from(now), 0n];
    return BigInt(start) + BigInt(step) * count++;
  };
}

function sourceReader(source: NumberSource, setting: PieceSetting): Value {
  const { group, figureOf, coding } = setting;
  if (source.kind === 'field') return numberReader(placed(source.field, setting), coding);
  if (source.kind === 'literal') return () => BigInt(source.digits);
  if (source.kind === 'sequence') return group ? () => group.sequence : sequenceOf(source, setting);
  if (source.kind === 'group' && group) return () => group.id;
  if (source.kind !== 'group' && figureOf) return figureOf(source);
  throw new RecordError(
    'PAGE, COUNT and totals belong in a header or trailer, and ID in PUSH: remove the item',
  );
}

function translatorOf(translation: Translation | undefined, { coding }: Layout): (bytes: Buffer) => Buffer {
  if (!translation) return (bytes) => bytes;
  const { write } = narrowText(coding);
  if (translation === 'HEX') return (bytes) => write(bytes.toString('hex').toUpperCase());
  const table = translationTable(translation, coding);
  return (bytes) => Buffer.from(bytes.map((byte) => table[byte] ?? byte));
}

function copierOf(piece: Extract<Piece, { kind: 'copy' }>, setting: PieceSetting): Maker {
  const { format, coding, group } = setting;
  const rest = format.kind === 'FIXED' ? Math.max(format.recordBytes - piece.offset, 1) : 0;
  const span = placed({ offset: piece.offset, length: piece.length ?? rest }, setting);
  const translate = translatorOf(piece.translation, setting);
  const blank = blankOf(coding);
  return {
    length: span.length * (piece.translation === 'HEX' ? 2 : 1),
    make: (record) =>
      translate(
        span.length > 0 ? bytesAt(group?.first ?? record, span, blank) : record.subarray(span.offset),
      ),
  };
}

function changerOf(
  { from, width, pairs, otherwise }: Extract<Piece, { kind: 'change' }>,
  layout: Layout,
): Maker {
  const blank = blankOf(layout.coding);
  const fitted = (constant: Constant, length: number): Buffer => {
    const bytes = bytesOfConstant(constant, layout.coding);
    if (bytes.length > length)
      throw new RecordError(
        `a constant of CHANGE has ${bytes.length} bytes, and its field ${length}: shorten it`,
      );
    return padded(bytes, length, constant.kind === 'text' ? blank : 0);
  };
  const fallbackOf = (given: Constant | Span): Maker['make'] => {
    if ('kind' in given) {
      const bytes = fitted(given, width);
      return () => bytes;
    }
    const kept = placed(given, layout);
    return (record) => padded(bytesAt(record, kept, blank), width, blank);
  };

  const span = placed(from, layout);
  const fallback = otherwise && fallbackOf(otherwise);
  // Reversed, so that the first of two pairs for one value counts.
  const table = new Map(
    pairs
      .map(([find, set]) => [fitted(find, span.length).toString('hex'), fitted(set, width)] as const)
      .reverse(),
  );
  return {
    length: width,
    make(record) {
      const found = bytesAt(record, span, blank).toString('hex');
      const bytes = table.get(found) ?? fallback?.(record);
      if (bytes) return bytes;
      throw new RecordError(
        `the field at ${from.offset + 1},${from.length} holds X'${found.toUpperCase()}', which CHANGE does not list: add it, or NOMATCH`,
      );
    },
  };
}

function makerOf(piece: Piece, setting: PieceSetting): Maker {
  switch (piece.kind) {
    case 'copy':
      return copierOf(piece, setting);
    case 'change':
      return changerOf(piece, setting);
    case 'constant': {
      const once = bytesOfConstant(piece.value, setting.coding);
      const bytes = Buffer.alloc(once.length * piece.count, once);
      return { length: bytes.length, make: () => bytes };
    }
    case 'year':
      return {
        length: dateDigitCount(piece.field) + 2,
        make: fullDateReader(placed(piece.field, setting), setting.coding),
      };
    case 'number': {
      const [value, write] = [sourceReader(piece.source, setting), numberWriter(piece.notation, setting)];
      return { length: piece.notation.length, make: (record) => write(value(record)) };
    }
    case 'new-line':
      throw new RecordError("a / starts a new line only in OUTFIL's BUILD, headers and trailers: remove it");
  }
}

/** Each piece with its offset in the new record, and where the last of them ends. */
function arranged(
  pieces: readonly Piece[],
  setting: PieceSetting,
  mayGoBack: boolean,
): { parts: { at: number; make: Maker['make'] }[]; length: number } {
  const hidden = setting.columnsHidden ?? hiddenBytes(setting.format);
  let [next, length] = [0, 0];
  const parts = pieces.map((piece) => {
    const { column = next + hidden } = piece;
    if (column < hidden && mayGoBack)
      throw new RecordError(`column ${column + 1} is in a variable record's length field: data starts at 5`);
    const at = Math.max(column - hidden, 0);
    if (at < next && !mayGoBack)
      throw new RecordError(`column ${column + 1} lies before the end of what precedes it: move it on`);
    // An item of OVERLAY may read what an earlier one has put behind the old record's end.
    const recordBytes = Math.max(setting.format.recordBytes, mayGoBack ? length : 0);
    const maker = makerOf(piece, { ...setting, format: { ...setting.format, recordBytes } });
    next = at + maker.length;
    length = Math.max(length, next);
    if (length > recordBytesMax)
      throw new RecordError(`a record would be longer than ${recordBytesMax} bytes: shorten it`);
    return { at, make: maker.make };
  });
  return { parts, length };
}

/** A variable record is built from `1,4` on. That length field is not content, and is written anew in any case. */
function withoutLengthField(pieces: readonly Piece[], hidden: number): readonly Piece[] {
  const [first, ...rest] = pieces;
  if (hidden === 0 || first?.kind !== 'copy' || first.offset > 0 || (first.length ?? hidden) < hidden)
    return pieces;
  if (first.length === hidden) return rest;
  return [{ ...first, offset: hidden, length: first.length && first.length - hidden }, ...rest];
}

export function builderOf(pieces: readonly Piece[], setting: PieceSetting): Maker {
  const hidden = setting.columnsHidden ?? hiddenBytes(setting.format);
  const { parts, length } = arranged(withoutLengthField(pieces, hidden), setting, false);
  const blank = blankOf(setting.coding);
  return {
    length,
    make(record) {
      let built: Buffer = Buffer.allocUnsafe(length).fill(blank);
      for (const { at, make } of parts) {
        const bytes = make(record);
        built = padded(built, at + bytes.length, blank);
        built.set(bytes, at);
      }
      return built;
    },
  };
}

/** Each item sees what those before it have changed. */
export function overlayerOf(pieces: readonly Piece[], setting: PieceSetting): Maker {
  const { format, coding } = setting;
  const oldLength = format.kind === 'FIXED' ? format.recordBytes : 0;
  if (pieces.some((piece) => piece.kind === 'copy' && piece.length === undefined))
    throw new RecordError('a position has no length, which only BUILD allows: add one');

  const { parts, length } = arranged(pieces, setting, true);
  const blank = blankOf(coding);
  return {
    length: Math.max(length, oldLength),
    make(record) {
      const changed = Buffer.allocUnsafe(Math.max(length, record.length));
      changed.fill(blank, record.copy(changed));
      for (const { at, make } of parts) changed.set(make(changed), at);
      return changed;
    },
  };
}

/** One builder for each of the lines that `/` divides the pieces into. */
export function lineBuildersOf(pieces: readonly Piece[], setting: PieceSetting): Maker[] {
  const lines: Piece[][] = [[]];
  for (const piece of pieces) {
    if (piece.kind === 'new-line') lines.push([]);
    else lines.at(-1)?.push(piece);
  }
  // Slashes alone stand for as many blank lines as there are slashes.
  if (lines.every((line) => line.length === 0)) lines.pop();
  return lines.map((line) => builderOf(line, setting));
}
