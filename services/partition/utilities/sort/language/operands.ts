/** The operands of SORT's statements, as lists of words and lists. */
import { comparatorOf } from '../../../../../lib/jcl/comparators.ts';
import { RecordError } from '../../../../../lib/records/format.ts';
import type { Condition, Operand, Piece } from './control.ts';
import { type Field, type FieldFormat, fieldFormats, type SortKey } from './fields.ts';

export type Item = string | Item[];

const depthMax = 16;
const lengthsMax: Record<FieldFormat, number> = { CH: 4092, BI: 4092, FI: 256, ZD: 31, PD: 16 };

export function wrong(item: Item | undefined, expected: string): RecordError {
  const shown =
    item === undefined ? 'the end of the list' : Array.isArray(item) ? 'a list' : `"${item.slice(0, 30)}"`;
  return new RecordError(`${shown} stands where ${expected} belongs: correct it`);
}

/**
 * `KEY=value` becomes the two items `KEY=` and the value. Only quoted text keeps its case. In a list, a place that is
 * left out, as in `(,B)`, is an empty item.
 */
export function itemsOf(text: string): Item[] {
  const open: Item[][] = [[]];
  for (const [token] of text.matchAll(/[^(),=']*'(?:[^']|'')*'|[^(),=']+=?|[()']|=|(?<=[(,]),/g)) {
    const list = open.at(-1) ?? [];
    if (token === '(') {
      const inner: Item[] = [];
      list.push(inner);
      if (open.push(inner) > depthMax)
        throw new RecordError(`parentheses go deeper than ${depthMax}: simplify the statement`);
    } else if (token === ')') {
      open.pop();
    } else if (token === ',') {
      if (open.length > 1) list.push('');
    } else if (token === "'") {
      throw new RecordError('a quote is not closed: close it');
    } else {
      list.push(token.replace(/^[^']*/, (head) => head.toUpperCase()));
    }
    if (open.length === 0) break;
  }
  if (open.length !== 1) throw new RecordError('the parentheses do not match: close each one');
  return open[0] ?? [];
}

export function numberOf(item: Item | undefined, expected: string, most: number, least = 1): number {
  const value = typeof item === 'string' && /^\d{1,12}$/.test(item) ? Number(item) : -1;
  if (value < least || value > most) throw wrong(item, `${expected} from ${least} to ${most}`);
  return value;
}

export function formatOf(item: Item | undefined): FieldFormat | undefined {
  return fieldFormats.find((format) => format === item);
}

/** Takes `position,length[,format]` off the front of the list. */
function takeField(items: Item[], usual: FieldFormat | undefined): Field {
  const offset = numberOf(items.shift(), 'a position', 65_535) - 1;
  const given = items.shift();
  const format = formatOf(items[0]) ? formatOf(items.shift()) : usual;
  if (!format) throw wrong(items[0], `a format (${fieldFormats.join(', ')})`);
  return { offset, length: numberOf(given, `the length of a ${format} field`, lengthsMax[format]), format };
}

export function keysOf([...items]: Item[], usual: FieldFormat | undefined): SortKey[] {
  const keys: SortKey[] = [];
  do {
    const field = takeField(items, usual);
    const order = items.shift();
    if (order !== 'A' && order !== 'D')
      throw wrong(order, `A or D, or a format (${fieldFormats.join(', ')})`);
    keys.push({ ...field, descending: order === 'D' });
  } while (items.length > 0);
  if (keys.reduce((sum, { length }) => sum + length, 0) > lengthsMax.CH)
    throw new RecordError(`the fields are longer than ${lengthsMax.CH} bytes in all: shorten them`);
  return keys;
}

export function sumFieldsOf([...items]: Item[], usual: FieldFormat | undefined): Field[] {
  const fields: Field[] = [];
  while (items.length > 0) fields.push(takeField(items, usual));
  if (fields.some(({ format }) => format === 'CH'))
    throw new RecordError('a CH field cannot be added up: give ZD, PD, BI or FI');
  return fields;
}

function constantOf(item: Item | undefined): Extract<Operand, { kind: 'text' | 'bytes' }> | undefined {
  const [, letter, body = ''] = /^([CX])'(.*)'$/s.exec(typeof item === 'string' ? item : '') ?? [];
  if (letter === 'X' && !/^([0-9A-F]{2})+$/i.test(body)) throw wrong(item, 'pairs of hex digits');
  if (letter === 'C') return { kind: 'text', text: body.replaceAll("''", "'") };
  return letter === 'X' ? { kind: 'bytes', hex: body } : undefined;
}

/** Takes what a field is compared with. A number that another follows is a field's position. */
function takeOperand(items: Item[], usual: FieldFormat | undefined): Operand | undefined {
  const [first, second] = items;
  if (typeof first !== 'string' || !/^[+-]?\d{1,31}$/.test(first)) return constantOf(items.shift());
  if (typeof second === 'string' && /^\d+$/.test(second))
    return { kind: 'field', field: takeField(items, usual) };

  items.shift();
  return { kind: 'number', digits: first };
}

/** A BI field counts both as bytes and as a number. */
function areComparable({ format }: Field, other: Operand): boolean {
  const holdsBytes = (each: FieldFormat): boolean => each === 'CH' || each === 'BI';
  if (other.kind === 'number') return format !== 'CH';
  if (other.kind !== 'field') return holdsBytes(format);

  const formats = [format, other.field.format];
  return formats.every(holdsBytes) || !formats.includes('CH');
}

function takeComparison(items: Item[], usual: FieldFormat | undefined): Condition {
  const field = takeField(items, usual);
  const word = items.shift();
  const comparison = typeof word === 'string' && comparatorOf(word);
  if (!comparison) throw wrong(word, 'EQ, NE, GT, GE, LT, LE');

  const [first] = items;
  const other = takeOperand(items, usual);
  if (!other || !areComparable(field, other))
    throw wrong(first, `something that a ${field.format} field can be compared with`);
  return { kind: 'compare', field, comparison, with: other };
}

/** AND binds more tightly than OR. */
export function conditionOf([...items]: Item[], usual: FieldFormat | undefined): Condition {
  const alternatives: Condition[][] = [[]];
  for (;;) {
    const [first] = items;
    if (Array.isArray(first)) items.shift();
    alternatives
      .at(-1)
      ?.push(Array.isArray(first) ? conditionOf(first, usual) : takeComparison(items, usual));

    const connector = items.shift();
    if (connector === undefined)
      return { kind: 'any', parts: alternatives.map((parts) => ({ kind: 'all', parts })) };
    if (connector === 'OR' || connector === '|') alternatives.push([]);
    else if (connector !== 'AND' && connector !== '&') throw wrong(connector, 'AND or OR');
  }
}

export function piecesOf([...items]: Item[]): Piece[] {
  const pieces: Piece[] = [];
  while (items.length > 0) {
    const item = items.shift();
    const [, at, digits = '', rest = ''] =
      /^(?:(\d+):)?(\d*)(.*)$/s.exec(typeof item === 'string' ? item : '?') ?? [];
    const column = at === undefined ? undefined : numberOf(at, 'a column', 65_535) - 1;
    const count = digits === '' ? 1 : numberOf(digits, 'a position or count', 65_535);
    const value = constantOf(rest);

    if (value) pieces.push({ column, kind: 'constant', value, count });
    else if (rest === 'X' || rest === 'Z')
      pieces.push({ column, kind: rest === 'X' ? 'blanks' : 'zeros', count });
    else if (rest !== '' || digits === '')
      throw wrong(item, "a position and length, nX, nZ, C'text' or X'hex'");
    else
      pieces.push({
        column,
        kind: 'copy',
        offset: count - 1,
        length: items.length > 0 ? numberOf(items.shift(), 'a length', 65_535) : undefined,
      });
  }
  return pieces;
}
