/** Cron expressions. cron-parser reads the values of each field; the days and times are worked out here. */

import { CronExpressionParser } from 'cron-parser';
import { spreadCron, unwrapped } from './cron-forms.ts';
import { dateOf, daySeconds, monthOf, monthStart, weekdayOf } from './days.ts';
import { memo } from './memo.ts';
import { notAllowed } from './schedule.ts';
import type { Zone } from './zone.ts';

const cachedMax = 10_000;
const expressionLengthMax = 1024;

const nicknames = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

export interface Cron {
  /** All six, seconds first. */
  readonly fields: readonly string[];
  /** Both day fields are given, so a day needs only one of them. */
  readonly needsEitherDay: boolean;
  hasDay(day: number): boolean;
  /** The first time of day that is not before this one, or Infinity. */
  nextTime(time: number): number;
}

type FieldName = 'second' | 'minute' | 'hour' | 'dayOfMonth' | 'month' | 'dayOfWeek';

/** Reads one item of a field's list at a time: cron allows items to overlap, and cron-parser does not. */
function itemReader(
  position: number,
  name: FieldName,
  label: string,
  allowed: string,
): (item: string) => (number | string)[] {
  return memo(cachedMax, (item: string) => {
    const refusal = (): Error =>
      notAllowed(item, `as the ${label} of CRON`, `${allowed}, *, a range, a list or a step`);
    // An H that is still here is malformed. cron-parser would make a random value of it, on which replicas would not agree.
    if (item === '' || /(?<!T)H/.test(item)) throw refusal();
    try {
      const alone = ['0', '0', '0', '*', '*', '*'].with(position, unwrapped(position, item)).join(' ');
      return [...CronExpressionParser.parse(alone, { tz: 'UTC' }).fields[name].values];
    } catch {
      throw refusal();
    }
  });
}

const readSeconds = itemReader(0, 'second', 'second', '0 to 59');
const readMinutes = itemReader(1, 'minute', 'minute', '0 to 59');
const readHours = itemReader(2, 'hour', 'hour', '0 to 23');
const readMonthDays = itemReader(3, 'dayOfMonth', 'day', '1 to 31, L, L-4');
const readMonths = itemReader(4, 'month', 'month', '1 to 12, JAN to DEC');
const readWeekdays = itemReader(5, 'dayOfWeek', 'weekday', '0 to 7, SUN to SAT');

function numbers(field: string, read: (item: string) => (number | string)[]): number[] {
  return [...new Set(field.split(',').flatMap(read).map(Number))].sort((one, other) => one - other);
}

function daysLeftInMonth(day: number): number {
  return monthStart(monthOf(day) + 1) - 1 - day;
}

/** Besides plain days, `5L` is the last Friday of the month and `5#2` the second. */
function weekdayTest(item: string): (day: number) => boolean {
  const days = readWeekdays(item.replace(/^(SAT|FRI|THU|WED|TUE|MON)-SUN\b/, '$1-7')).map(
    (value) => Number.parseInt(String(value), 10) % 7,
  );
  const nth = Number(item.split('#')[1]);
  if (days.some(Number.isNaN))
    throw notAllowed(item, 'as the weekday of CRON', 'a day before the L, such as 5L');
  const last = item.endsWith('L');
  return (day) =>
    days.includes(weekdayOf(day) % 7) &&
    (!last || daysLeftInMonth(day) < 7) &&
    (!nth || Math.ceil(dateOf(day).day / 7) === nth);
}

/** As in cron itself, a day needs only one of the two day fields, unless either starts with a star. */
function needsEither(monthDayField: string, weekdayField: string): boolean {
  return !/^[*?]/.test(monthDayField) && !/^[*?]/.test(weekdayField);
}

function dayTest(monthDayField: string, monthField: string, weekdayField: string): (day: number) => boolean {
  // `L-4` is the fourth day before the last, which stands here as -4.
  const readDays = (item: string): (number | string)[] =>
    /^L-([1-9]|[12]\d|30)$/.test(item) ? [Number(item.slice(1))] : readMonthDays(item);
  const monthDays = new Set(monthDayField.split(',').flatMap(readDays));
  const months = numbers(monthField, readMonths);
  const weekdayTests = weekdayField.split(',').map(weekdayTest);
  const needsBoth = !needsEither(monthDayField, weekdayField);

  return (day) => {
    const date = dateOf(day);
    if (!months.includes(date.month)) return false;
    const byDate = monthDays.has(date.day) || monthDays.has(-daysLeftInMonth(day) || 'L');
    const byWeekday = weekdayTests.some((passes) => passes(day));
    return needsBoth ? byDate && byWeekday : byDate || byWeekday;
  };
}

function timeFinder(hours: number[], minutes: number[], seconds: number[]): (time: number) => number {
  return (time) => {
    for (const hour of hours) {
      if ((hour + 1) * 3600 <= time) continue;
      for (const minute of minutes) {
        const start = hour * 3600 + minute * 60;
        const second = start + 60 > time ? seconds.find((each) => start + each >= time) : undefined;
        if (second !== undefined) return start + second;
      }
    }
    return Infinity;
  };
}

export const readCron = memo(cachedMax, (expression: string): Cron => {
  const given = (nicknames.get(expression.trim().toLowerCase()) ?? spreadCron(expression, ''))
    .trim()
    .toUpperCase()
    .split(/\s+/);
  if (given.length < 5 || given.length > 6 || expression.length > expressionLengthMax) {
    throw notAllowed(
      expression,
      'after CRON',
      `five fields in quotes, such as '0 9 * * 1-5', or one of ${[...nicknames.keys()].join(', ')}`,
    );
  }

  const fields = given.length === 5 ? ['0', ...given] : given;
  const [second = '', minute = '', hour = '', monthDay = '', month = '', weekday = ''] = fields;
  return {
    fields,
    needsEitherDay: needsEither(monthDay, weekday),
    nextTime: timeFinder(
      numbers(hour, readHours),
      numbers(minute, readMinutes),
      numbers(second, readSeconds),
    ),
    hasDay: dayTest(monthDay, month, weekday),
  };
});

/** The day's first run that is not before the instant, or Infinity. */
export function cronRunOn(cron: Cron, zone: Zone, day: number, instant: number): number {
  const midnight = day * daySeconds;
  const runWith = (offset: number, least: number): number =>
    midnight - offset + cron.nextTime(least + offset - midnight);
  const [early, late] = [midnight - daySeconds, midnight + 2 * daySeconds];
  const before = zone.offset(early);
  const after = zone.offset(late);
  if (before === after) return runWith(before, instant);

  // With fixed hours, the old offset also serves the skipped times, and the repeated ones run only once.
  const change = zone.changeBetween(early, late);
  const gap = cron.fields[2] === '*' ? 0 : after - before;
  const oldRun = runWith(before, instant);
  const newRun = runWith(after, Math.max(instant, change + Math.max(0, -gap)));
  return oldRun < change + Math.max(0, gap) ? Math.min(oldRun, newRun) : newRun;
}
