/** Work on the columns of a line. A column holds one character, a tab too, and the first is 1. */
import { Refusal } from '../platform/refusal.ts';

export const columnMax = 32_760;

export interface Columns {
  readonly first: number;
  readonly last: number;
}

export const allColumns: Columns = { first: 1, last: Number.POSITIVE_INFINITY };

const surrogate = /[\ud800-\udfff]/;

export function widthOf(line: string): number {
  return surrogate.test(line) ? [...line].length : line.length;
}

export function cut(line: string, first: number, last = Number.POSITIVE_INFINITY): string {
  return surrogate.test(line) ? [...line].slice(first - 1, last).join('') : line.slice(first - 1, last);
}

export function padded(line: string, width: number): string {
  return line + ' '.repeat(Math.max(width - widthOf(line), 0));
}

/** `10-20`, `10-*` or `10`. */
export function columnsOf(given: string): Columns {
  const [, first, last = first] = /^(\d+)(?:-(\d+|\*))?$/.exec(given) ?? [];
  const columns = { first: Number(first), last: last === '*' ? columnMax : Number(last) };
  if (columns.first >= 1 && columns.first <= columns.last && columns.last <= columnMax) return columns;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `"${given.slice(0, 40)}" is not a range of columns. Write one such as 8-72, within 1-${columnMax}.`,
  );
}

export function columnsText(columns: Columns | undefined): string {
  return columns ? `${columns.first}-${columns.last}` : '';
}

/** Changes the part of a line in a zone. What stands after the zone keeps its place; undefined if that leaves no room. */
export function inZone(
  line: string,
  { first, last }: Columns,
  change: (part: string) => string,
): string | undefined {
  const [part, after] = [cut(line, first, last), cut(line, last + 1)];
  const changed = change(part);
  if (changed === part) return line;

  const width = last - first + 1;
  if (cut(changed, width + 1).trim() !== '') return undefined;
  const fitted = cut(changed, 1, width);
  return padded(cut(line, 1, first - 1), first - 1) + (after ? padded(fitted, width) + after : fitted);
}

export function overlaid(line: string, column: number, text: string): string {
  const after = cut(line, column + widthOf(text));
  const changed = padded(cut(line, 1, column - 1), column - 1) + text;
  return after ? changed + after : changed.replace(/ +$/, '');
}

export function blanked(line: string, { first, last }: Columns): string {
  const width = widthOf(cut(line, first, last));
  return width > 0 ? overlaid(line, first, ' '.repeat(width)) : line;
}

/** To the right if `count` is above 0. Undefined if text would leave the zone. */
export function shifted(line: string, count: number, zone: Columns): string | undefined {
  if (count < 0 && cut(line, zone.first, Math.min(zone.first - count - 1, zone.last)).trim() !== '')
    return undefined;
  return inZone(line, zone, (part) => {
    if (part.trim() === '') return part;
    return count < 0 ? cut(part, 1 - count) : ' '.repeat(count) + part;
  });
}

/** Fills the blanks of a line with what the other has in those columns. */
export function merged(line: string, other: string): string {
  const others = [...other];
  return [...padded(line, others.length)]
    .map((own, index) => (own === ' ' ? (others[index] ?? own) : own))
    .join('');
}
