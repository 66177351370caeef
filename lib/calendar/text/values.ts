/** Times, dates, days and periods, read from words. */
import { dateExists, monthNames, weekdayNames, weekdays, yearMax, yearMin } from '../days.ts';
import {
  type DateDay,
  type Day,
  type DescribedDay,
  notAllowed,
  type Period,
  type Weekday,
} from '../schedule.ts';
import { abbreviates, take, takeIf, type Words } from './words.ts';

const shortYearMax = 41;
export const leapYear = 2000;
const numberNames = 'ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE'.split(' ');
const unitOfWord = new Map<string, DescribedDay['unit']>([
  ['WE', 'weekend'],
  ['W', 'week'],
  ['B', 'business'],
]);

/** `9`, `11:45`, `:15` or `:00:01`. */
export function timeOf(word: string, maxHours = 23): number | undefined {
  const match = /^(\d{0,3})(?::(\d\d?)(?::(\d\d?))?)?$/.exec(word);
  if (!match || word === '') return undefined;
  const [hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  return hours <= maxHours && minutes < 60 && seconds < 60
    ? hours * 3600 + minutes * 60 + seconds
    : undefined;
}

export function readTime(words: Words, option: string, maxHours = 23): number {
  return take(words, option, `a time up to ${maxHours}:59:59, such as 9, 11:45 or :15`, (word) =>
    timeOf(word, maxHours),
  );
}

export function readDate(word: string): DateDay {
  const parts = (
    /^(?<month>\d\d?)\/(?<day>\d\d?)(?:\/(?<year>\d\d|\d{4}))?$/.exec(word) ??
    /^(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)$/.exec(word)
  )?.groups;
  if (!parts) throw notAllowed(word, 'as a date', 'mm/dd, mm/dd/yy, mm/dd/yyyy or yyyy-mm-dd');

  const date: DateDay = { kind: 'date', month: Number(parts.month), day: Number(parts.day) };
  if (parts.year?.length === 2) {
    if (Number(parts.year) > shortYearMax)
      throw notAllowed(word, 'as a date', `a year from 00 to ${shortYearMax}, or all four digits`);
    date.year = 2000 + Number(parts.year);
  } else if (parts.year) date.year = Number(parts.year);

  if (dateExists({ year: leapYear, ...date })) return date;
  throw notAllowed(word, 'as a date', `a day that exists, in a year from ${yearMin} to ${yearMax}`);
}

function weekdayNamed(word: string): Weekday | undefined {
  return weekdays[weekdayNames.findIndex((name) => abbreviates(word, name, 3))];
}

/** `mon`, `mon-fri`, `fri-mon` or `mon,wed`. */
export function weekdaysOf(text: string): Weekday[] | undefined {
  const chosen = new Set<number>();
  for (const item of text.split(',')) {
    const ends = item.split('-').map((name) => weekdayNamed(name.trim()));
    const [first, last] = [ends[0], ends.at(-1)];
    if (!first || !last || ends.length > 2) return undefined;
    for (let day: number = first; day !== last; day = (day % 7) + 1) chosen.add(day);
    chosen.add(last);
  }
  return weekdays.filter((day) => chosen.has(day));
}

export function readWeekdays(words: Words): Weekday[] {
  const allowed = 'MON, TUE, WED, THU, FRI, SAT or SUN, or a run of days such as MON-FRI';
  let text = words.next(`${allowed} after ON`);
  while (!words.done && (/[-,]$/.test(text) || /^[-,]/.test(words.peek() ?? ''))) text += words.next('a day');

  const days = weekdaysOf(text);
  if (days) return days;
  throw notAllowed(text, 'after ON', allowed);
}

export function numberOf(word: string): number | undefined {
  if (/^\d{1,9}$/.test(word)) return Number(word);
  return numberNames.indexOf(word) + 1 || undefined;
}

export function periodOf(word: string): Period | undefined {
  if (word === 'M') return { kind: 'month' };
  if (word === 'Q') return { kind: 'quarter' };
  if (/^[1-4]Q$/.test(word)) return { kind: 'quarter', quarter: Number(word[0]) };

  const month = monthNames.findIndex((name) => abbreviates(word, name, 3)) + 1;
  if (month > 0) return { kind: 'month', month };
  const count = numberOf(word);
  return count === undefined ? undefined : { kind: 'weeks', count };
}

function ordinalOf(word: string): number | undefined {
  if (word === 'F' || word === 'FIRST') return 1;
  return word === 'L' || word === 'LAST' ? -1 : numberOf(word);
}

/** The operand of FROM or UNTIL. */
export function readDay(words: Words, option: string): Day {
  if (/^\d+[/-]/.test(words.peek() ?? '')) return readDate(words.next('a date'));
  const named = takeIf(words, weekdayNamed);
  if (named) return { kind: 'weekday', weekday: named };

  const ordinal = take(
    words,
    option,
    'a date, a day such as MON, or a described day such as 2 MON JAN or L B Q',
    ordinalOf,
  );
  const weekday = takeIf(words, weekdayNamed);
  const unit = weekday ? 'weekday' : (takeIf(words, (word) => unitOfWord.get(word)) ?? 'day');
  const period = takeIf(words, periodOf);
  return { kind: 'described', ordinal, unit, ...(weekday && { weekday }), ...(period && { period }) };
}
