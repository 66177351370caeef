/** The operands of SORT's statements, as lists of words and lists. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { Constant } from '../control.ts';
import { type Field, type FieldFormat, formatNamed, formats, type Span } from '../fields.ts';

export type Item = string | Item[];

/** What each name of SYMNAMES stands for. */
export type Symbols = ReadonlyMap<string, readonly string[]>;

/** Marks the format that a symbol brings along, which counts only where a format is needed and none is given. */
export const impliedMark = '~';

const depthMax = 16;
const tokens =
  /(?<=EDIT=?\()(?:[^()']|'(?:[^']|'')*')+(?=\))|[^(),=']*'(?:[^']|'')*'|[^(),=']+=?|[()']|=|(?<=[(,]),/gi;
/** What follows these keywords is never a symbol. */
const literalValues = /^(EDIT=?|SIGNS=?|FNAMES=|FILES?=|F[12]=|FILNM=|CODE=|&?DATE(NS)?=|&?TIME(NS)?=)$/;

export function wrong(item: Item | undefined, expected: string): RecordError {
  const shown =
    item === undefined ? 'the end of the list' : Array.isArray(item) ? 'a list' : `"${item.slice(0, 30)}"`;
  return new RecordError(`${shown} stands where ${expected} belongs: correct it`);
}

function upperCased(token: string): string {
  return token.replace(/^[^']*/, (head) => head.toUpperCase());
}

/** A symbol may stand alone, after a column, or as a column. */
function expanded(token: string, symbols: Symbols): string[] {
  const find = (name: string): readonly string[] | undefined =>
    symbols.get(name) ?? symbols.get(name.toUpperCase());
  const [, column, name = ''] = /^(?:([^:']+):)?(.*)$/s.exec(token) ?? [];
  const [first = '', ...rest] = find(name) ?? [upperCased(name)];
  return [column ? `${find(column)?.[0] ?? column.toUpperCase()}:${first}` : first, ...rest];
}

/**
 * `KEY=value` becomes the two items `KEY=` and the value. Only quoted text keeps its case. In a list, a place that is
 * left out, as in `(,B)`, is an empty item. An editing pattern is one item, commas and all.
 */
export function itemsOf(text: string, symbols: Symbols = new Map()): Item[] {
  const open: Item[][] = [[]];
  for (const [token] of text.matchAll(tokens)) {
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
      const keyword = String(open.length > 1 ? open.at(-2)?.at(-2) : list.at(-1));
      const isValue = open.length > 1 || keyword.endsWith('=');
      if (/^EDIT=?$/.test(keyword)) list.push(token.replace(/'[^']*'|[^']+/g, upperCased));
      else if (isValue && !literalValues.test(keyword)) list.push(...expanded(token, symbols));
      else list.push(upperCased(token));
    }
    if (open.length === 0) break;
  }
  if (open.length !== 1) throw new RecordError('the parentheses do not match: close each one');
  return open[0] ?? [];
}

export function listOf(item: Item | undefined): Item[] {
  if (item === undefined) return [];
  return Array.isArray(item) ? [...item] : [item];
}

export function numberOf(item: Item | undefined, expected: string, most: number, least = 1): number {
  const value = typeof item === 'string' && /^\+?\d{1,15}$/.test(item) ? Number(item) : -1;
  if (value < least || value > most) throw wrong(item, `${expected} from ${least} to ${most}`);
  return value;
}

export function formatOf(item: Item | undefined): FieldFormat | undefined {
  return typeof item === 'string' ? formatNamed(item) : undefined;
}

export const someFormat = 'a format (such as CH, ZD, PD, BI or FI)';

/** Takes `position,length` off the front of the list, and the format that a symbol has brought. */
export function takeSpan(items: Item[]): Span & { implied?: FieldFormat | undefined } {
  const offset = numberOf(items.shift(), 'a symbol of SYMNAMES, or a position', 65_535) - 1;
  const length = numberOf(items.shift(), 'a length', 65_535);
  const [next] = items;
  if (typeof next !== 'string' || !next.startsWith(impliedMark)) return { offset, length };
  items.shift();
  return { offset, length, implied: formatNamed(next.slice(1)) };
}

/** A list that is `(position,length)` and no more. */
export function spanOf(item: Item | undefined): Span {
  const items = listOf(item);
  const span = takeSpan(items);
  if (items.length > 0) throw wrong(items[0], 'the end of the list');
  return span;
}

export function fieldOf({ offset, length }: Span, format: FieldFormat): Field {
  const [least, most] = formats[format].lengths;
  return { offset, length: numberOf(String(length), `the length of a ${format} field`, most, least), format };
}

/** Takes `position,length[,format]` off the front of the list. */
export function takeField(items: Item[], usual: FieldFormat | undefined): Field {
  const span = takeSpan(items);
  const format = formatOf(items[0]) ? formatOf(items.shift()) : (usual ?? span.implied);
  if (!format) throw wrong(items[0], someFormat);
  return fieldOf(span, format);
}

/** `C'text'`, `'text'` or `X'hex'`. */
export function constantOf(item: Item | undefined): Constant | undefined {
  const [, letter, body = ''] = /^([CX]?)'(.*)'$/s.exec(typeof item === 'string' ? item : '') ?? [];
  if (letter === undefined) return undefined;
  if (letter !== 'X') return { kind: 'text', text: body.replaceAll("''", "'") };
  if (!/^([0-9A-F]{2})+$/i.test(body)) throw wrong(item, 'pairs of hex digits');
  return { kind: 'bytes', hex: body };
}

/** Takes the value of `KEYWORD=value` or `KEYWORD(value)`, if that is at the front of the list. */
export function takeKeyword(items: Item[], keyword: string): Item | undefined {
  if (items[0] !== `${keyword}=` && !(items[0] === keyword && Array.isArray(items[1]))) return undefined;
  return items.splice(0, 2)[1] ?? '';
}

/** Operands by keyword; a flag has an empty value. Each is taken once, and only IFTHEN may be given again. */
export class Operands {
  private readonly values = new Map<string, Item[]>();

  constructor([...items]: Item[]) {
    for (let item = items.shift(); item !== undefined; item = items.shift()) {
      if (Array.isArray(item)) throw wrong(item, 'a keyword');
      const keyword = item.replace(/=$/, '');
      const earlier = this.values.get(keyword) ?? [];
      if (earlier.length > 0 && keyword !== 'IFTHEN')
        throw new RecordError(`${keyword.slice(0, 30)} is given twice: keep one`);
      const hasValue = item.endsWith('=') || Array.isArray(items[0]);
      this.values.set(keyword, [...earlier, hasValue ? (items.shift() ?? '') : '']);
    }
  }

  takeAll(keyword: string): Item[] {
    const values = this.values.get(keyword) ?? [];
    this.values.delete(keyword);
    return values;
  }

  take(keyword: string): Item | undefined {
    return this.takeAll(keyword)[0];
  }

  flag(keyword: string): boolean {
    return this.take(keyword) !== undefined;
  }

  /** Which one of keywords that exclude each other is given, with its value. */
  oneOf(...keywords: string[]): [keyword: string, value: Item] | [] {
    const [keyword, rival] = keywords.filter((each) => this.values.has(each));
    if (rival) throw new RecordError(`${keyword} and ${rival} cannot both be given: keep one`);
    return keyword ? [keyword, this.take(keyword) ?? ''] : [];
  }

  number(keyword: string, most = Number.MAX_SAFE_INTEGER, least = 1): number | undefined {
    const value = this.take(keyword);
    return value === undefined ? undefined : numberOf(value, `a number for ${keyword}`, most, least);
  }

  list(keyword: string): Item[] {
    const value = this.take(keyword);
    if (value === undefined) throw new RecordError(`${keyword}= is missing: add it`);
    return listOf(value);
  }

  format(): FieldFormat | undefined {
    const given = this.take('FORMAT');
    if (given !== undefined && !formatOf(given)) throw wrong(given, someFormat);
    return formatOf(given);
  }

  finish(verb: string, withoutMeaning = ''): void {
    const unknown = [...this.values.keys()].find((keyword) => !withoutMeaning.split(' ').includes(keyword));
    if (unknown) throw new RecordError(`${unknown.slice(0, 30)} is not supported on ${verb}: remove it`);
  }
}
