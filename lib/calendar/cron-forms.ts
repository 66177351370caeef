/** The forms of a cron field that cron-parser does not read: ranges that wrap, and `H` and `~`, which spread load. */
import { monthNames, weekdayNames } from './days.ts';

/** Of each field, seconds first. */
const bounds = [
  { least: 0, most: 59 },
  { least: 0, most: 59 },
  { least: 0, most: 23 },
  { least: 1, most: 31, spreadMost: 28 },
  { least: 1, most: 12, names: monthNames },
  { least: 0, most: 6, names: weekdayNames },
];

function numberIn(position: number, word: string): number {
  const place = bounds[position]?.names?.findIndex((name) => name.slice(0, 3).toUpperCase() === word) ?? -1;
  return place >= 0 ? place + 1 : /^\d+$/.test(word) ? Number(word) : Number.NaN;
}

/** Gives `22-2` as `22,23,0,1,2`. Any other item stays as it is. */
export function unwrapped(position: number, item: string): string {
  const [, from = '', to = '', step = '1'] = /^(\w+)-(\w+)(?:\/([1-9]\d*))?$/.exec(item) ?? [];
  const { least = 0, most = 0 } = bounds[position] ?? {};
  const [first, last] = [numberIn(position, from), numberIn(position, to)];
  const isWeekday = position === 5;
  if (!(first > last && last >= least && first <= (isWeekday ? 7 : most))) return item;

  const size = most - least + 1;
  const values: number[] = [];
  for (let value = first; value <= last + size; value += Number(step))
    values.push(least + ((value - least) % size));
  return values.join(',');
}

/** FNV-1a. It must never change, or every spread schedule would move. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (const character of text) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193);
  return (hash ^ (hash >>> 15)) >>> 0;
}

function spreadItem(position: number, item: string, seed: string): string {
  const form =
    /^H(?:\((\d+)-(\d+)\))?(?:\/([1-9]\d*))?$/i.exec(item) ?? /^(\d+)?~(\d+)?(?:\/([1-9]\d*))?$/.exec(item);
  const { least = 0, most = 0, spreadMost = most } = bounds[position] ?? {};
  const [first, last] = [Number(form?.[1] ?? least), Number(form?.[2] ?? (form?.[3] ? most : spreadMost))];
  if (!form || first > last || first < least || last > (position === 5 ? 7 : most)) return item;

  const step = form[3] === undefined ? undefined : Number(form[3]);
  const start = first + (hashOf(`${seed} ${position}`) % Math.min(step ?? Infinity, last - first + 1));
  return step === undefined || start === last ? String(start) : `${start}-${last}/${step}`;
}

/** Replaces each `H` and `~` by a value that depends only on `seed`, such as the schedule's name. */
export function spreadCron(expression: string, seed: string): string {
  if (!/(?<![A-Z])H|~/i.test(expression) || expression.trim().startsWith('@')) return expression;
  const fields = expression.trim().split(/\s+/);
  const spread = (field: string, place: number): string =>
    field
      .split(',')
      .map((item) => spreadItem(place + 6 - fields.length, item, seed))
      .join(',');
  return fields.map(spread).join(' ');
}
