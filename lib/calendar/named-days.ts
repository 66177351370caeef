/** The days that FROM, UNTIL and DURING name. */
import { dateExists, dateOf, dayNumber, isoDate, modulo, mondayOf, weekdayOf } from './days.ts';
import { type Day, type DescribedDay, notAllowed, type Period, ScheduleError } from './schedule.ts';
import type { BusinessDays } from './site/business-days.ts';
import { months, type Periods } from './site/periods.ts';
import { formatDay } from './text/format.ts';

/** The site's definitions that one schedule's days depend on. */
export interface DayRules {
  readonly business: BusinessDays;
  readonly quarters: Periods;
}

/** From `first` up to but not including `end`. */
export interface DaySpan {
  first: number;
  end: number;
}

export function spanOf(periods: Periods, period: number): DaySpan {
  return { first: periods.start(period), end: periods.start(period + 1) };
}

export function dayWithin(
  { first, end }: DaySpan,
  { ordinal, unit, weekday = 1 }: DescribedDay,
  business: BusinessDays,
): number | undefined {
  const counts = {
    day: () => true,
    weekend: (day: number) => weekdayOf(day) >= 6,
    week: (day: number) => weekdayOf(day) === 1,
    weekday: (day: number) => weekdayOf(day) === weekday,
    business: business.has,
  }[unit];

  const direction = Math.sign(ordinal);
  let left = Math.abs(ordinal);
  for (let day = direction > 0 ? first : end - 1; day >= first && day < end; day += direction) {
    if (counts(day) && --left === 0) return day;
  }
  return undefined;
}

/** The current or next occurrence of the period. A day described without one is counted in its month. */
export function occurrence(period: Period | undefined, today: number, { quarters }: DayRules): DaySpan {
  if (period?.kind === 'weeks') {
    const first = mondayOf(today) + period.count * 7;
    return { first, end: first + 7 };
  }

  const [periods, number] = period?.kind === 'quarter' ? [quarters, period.quarter] : [months, period?.month];
  const current = periods.of(today);
  return spanOf(
    periods,
    number === undefined ? current : current + modulo(number - 1 - current, periods.inYear),
  );
}

/** The first period from today's on in which the described day is not before `least`. */
export function periodWith(described: DescribedDay, today: number, least: number, rules: DayRules): DaySpan {
  const span = occurrence(described.period, today, rules);
  const day = dayWithin(span, described, rules.business);
  const isPast = day !== undefined && day < least && described.period?.kind !== 'weeks';
  return isPast ? occurrence(described.period, span.end, rules) : span;
}

/** A weekday or described day is the first that is not before `least`. A date is itself. */
export function resolveDay(day: Day, option: string, today: number, least: number, rules: DayRules): number {
  if (day.kind === 'weekday') return least + modulo(day.weekday - weekdayOf(least), 7);
  if (day.kind === 'date') {
    const date = { ...day, year: day.year ?? dateOf(today).year };
    if (dateExists(date)) return dayNumber(date);
    throw notAllowed(formatDay(day), `after ${option}`, `a day that exists in ${date.year}, or add the year`);
  }

  // Weeks count from today, but an UNTIL's month or quarter is found from a later FROM.
  const span = periodWith(day, day.period?.kind === 'weeks' ? today : Math.max(today, least), least, rules);
  const found = dayWithin(span, day, rules.business);
  if (found !== undefined) return found;
  throw new ScheduleError(
    `${option} ${formatDay(day)} names no day from ${isoDate(span.first)} to ${isoDate(span.end - 1)}: give a lower number, or L`,
  );
}
