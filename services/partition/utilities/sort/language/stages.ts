/** What SORT does to records before and after ordering them: INCLUDE and OMIT, SUM, OUTREC. */
import { verdicts } from '../../../../../lib/jcl/comparators.ts';
import { codePage } from '../../../../../lib/records/code-pages.ts';
import { prefixBytes, RecordError, type RecordFormat } from '../../../../../lib/records/format.ts';
import type { Condition, Operand, Piece, SortControl } from './control.ts';
import { type Alphabet, blankOf, bytesOfNumber, collationOf, type Field, numberIn } from './fields.ts';

type Constant = Extract<Operand, { kind: 'text' | 'bytes' }>;

function bytesOf(constant: Constant, { data }: Alphabet): Buffer {
  return constant.kind === 'bytes' ? Buffer.from(constant.hex, 'hex') : codePage(data).encode(constant.text);
}

/** Positions in a variable record count its four-byte length field, which our records' content lacks. */
export function forVariableRecords(control: SortControl): SortControl {
  const moved = <T extends { offset: number }>(field: T): T => {
    if (field.offset < prefixBytes)
      throw new RecordError(
        `position ${field.offset + 1} is in a variable record's length field: data starts at 5`,
      );
    return { ...field, offset: field.offset - prefixBytes };
  };
  const condition = (old: Condition): Condition => {
    if (old.kind !== 'compare') return { ...old, parts: old.parts.map(condition) };
    return {
      ...old,
      field: moved(old.field),
      with: old.with.kind === 'field' ? { kind: 'field', field: moved(old.with.field) } : old.with,
    };
  };
  const piece = (old: Piece, index: number): Piece => {
    const column = old.column ? Math.max(old.column - prefixBytes, 0) : undefined;
    if (old.kind !== 'copy') return { ...old, column };
    const withLength = index === 0 && old.offset === 0 && (old.length ?? prefixBytes) >= prefixBytes;
    return withLength
      ? { ...old, length: old.length && old.length - prefixBytes }
      : { ...moved(old), column };
  };

  const { keys, filter, sum, outrec } = control;
  return {
    ...control,
    keys: keys.map(moved),
    sum: sum?.map(moved),
    outrec: outrec?.map(piece),
    filter: filter && { ...filter, condition: condition(filter.condition) },
  };
}

function orderOf(field: Field, other: Operand, alphabet: Alphabet): (record: Buffer) => number {
  const numeric = (format: string): boolean => format !== 'CH' && format !== 'BI';
  if (
    other.kind === 'number' ||
    (other.kind === 'field' && (numeric(field.format) || numeric(other.field.format)))
  ) {
    const otherNumber = (record: Buffer): bigint =>
      other.kind === 'number' ? BigInt(other.digits) : numberIn(record, other.field, alphabet);
    return (record) => Number(numberIn(record, field, alphabet) - otherNumber(record));
  }

  const collation = collationOf(field.format === 'CH' ? alphabet : { data: 'ASCII', order: 'ASCII' });
  const blank = field.format === 'CH' ? blankOf(alphabet) : 0;
  const filler = other.kind === 'bytes' ? 0 : other.kind === 'text' ? blankOf(alphabet) : blank;
  const constant = other.kind === 'field' ? undefined : bytesOf(other, alphabet).subarray(0, field.length);
  const second = other.kind === 'field' ? other.field : { offset: 0, length: field.length };

  return (record) => {
    for (let index = 0; index < Math.max(field.length, second.length); index++) {
      const one = (index < field.length ? record[field.offset + index] : undefined) ?? blank;
      const two = (index < second.length ? (constant ?? record)[second.offset + index] : undefined) ?? filler;
      if (one !== two) return (collation[one] ?? 0) - (collation[two] ?? 0);
    }
    return 0;
  };
}

export function testOf(condition: Condition, alphabet: Alphabet): (record: Buffer) => boolean {
  if (condition.kind === 'compare') {
    const order = orderOf(condition.field, condition.with, alphabet);
    const verdict = verdicts[condition.comparison];
    return (record) => verdict(order(record));
  }
  const tests = condition.parts.map((part) => testOf(part, alphabet));
  return condition.kind === 'all'
    ? (record) => tests.every((test) => test(record))
    : (record) => tests.some((test) => test(record));
}

/** Adds a record's SUM fields to a total's. Returns false, and changes nothing, if a sum would not fit its field. */
export function addInto(
  total: Buffer,
  record: Buffer,
  fields: readonly Field[],
  alphabet: Alphabet,
): boolean {
  const sums = fields.map((field) =>
    bytesOfNumber(numberIn(total, field, alphabet) + numberIn(record, field, alphabet), field, alphabet),
  );
  if (sums.includes(undefined)) return false;
  for (const [index, field] of fields.entries()) sums[index]?.copy(total, field.offset);
  return true;
}

export function builderOf(pieces: readonly Piece[], alphabet: Alphabet): (record: Buffer) => Buffer {
  const blank = blankOf(alphabet);
  const constants = pieces.map((piece) => {
    if (piece.kind === 'constant')
      return Buffer.concat(Array(piece.count).fill(bytesOf(piece.value, alphabet)));
    return piece.kind === 'copy' ? undefined : Buffer.alloc(piece.count, piece.kind === 'blanks' ? blank : 0);
  });

  return (record) => {
    const parts: Buffer[] = [];
    let length = 0;
    const add = (part: Buffer): void => {
      parts.push(part);
      length += part.length;
    };
    for (const [index, piece] of pieces.entries()) {
      const { column = length } = piece;
      if (column < length)
        throw new RecordError(
          `OUTREC's column ${column + 1} lies before the end of what precedes it: move it on`,
        );
      if (column > length) add(Buffer.alloc(column - length, blank));

      const end =
        piece.kind === 'copy' && piece.length !== undefined ? piece.offset + piece.length : undefined;
      add(constants[index] ?? record.subarray(piece.kind === 'copy' ? piece.offset : 0, end));
      if (piece.kind === 'copy' && length < column + (piece.length ?? 0))
        add(Buffer.alloc(column + (piece.length ?? 0) - length, blank));
    }
    return Buffer.concat(parts, length);
  };
}

/** The format of the output. It also refuses a field that lies outside a fixed record. */
export function outputFormatOf(
  { keys, outrec, sum = [] }: SortControl,
  input: RecordFormat,
  alphabet: Alphabet,
): RecordFormat {
  const copies = (outrec ?? []).flatMap((piece) =>
    piece.kind === 'copy' ? [{ offset: piece.offset, length: piece.length ?? 1 }] : [],
  );
  const outside = [...keys, ...sum, ...copies].find(
    ({ offset, length }) => offset + length > input.recordBytes,
  );
  if (input.kind === 'FIXED' && outside) {
    throw new RecordError(
      `the field at ${outside.offset + 1},${outside.length} reaches past a record of ${input.recordBytes} bytes: correct it`,
    );
  }
  if (!outrec) return input;
  const recordBytes =
    input.kind === 'FIXED' ? builderOf(outrec, alphabet)(Buffer.alloc(input.recordBytes)).length : 0;
  return { ...input, recordBytes, blockBytes: 0 };
}
