/** The days on which a schedule runs. Each cycle finds its place by arithmetic, never by a walk from its start. */
import { readCron } from './cron.ts';
import {
  dateOf,
  dayInMonth,
  dayMax,
  modulo,
  mondayOf,
  type NextDay,
  searchDaysMax,
  seekDay,
  stepUpTo,
  weekdayOf,
  weekdays,
} from './days.ts';
import { type DayRules, dayWithin, spanOf } from './named-days.ts';
import {
  calendarUse,
  type Interval,
  monthsOfUnit,
  recurringDay,
  recursByQuarter,
  repeatOf,
  type Schedule,
  type Weekday,
} from './schedule.ts';
import type { BusinessDays } from './site/business-days.ts';
import { months, type Periods } from './site/periods.ts';

function byWeek(anchor: number, count: number, days: readonly Weekday[]): NextDay {
  return (day) => {
    const monday = stepUpTo(mondayOf(day), mondayOf(anchor), count * 7);
    const weekday = days.find((each) => monday + each - 1 >= day);
    return (weekday === undefined ? monday + count * 7 + (days[0] ?? 1) : monday + weekday) - 1;
  };
}

function byBusinessDay(anchor: number, count: number, business: BusinessDays): NextDay {
  return (day) => {
    let found = seekDay(day, 1, business.has);
    if (count === 1) return found;
    if (found - anchor >= business.countDaysMax) return Infinity;

    for (let left = modulo(-business.count(anchor, found), count); left > 0; left--)
      found = seekDay(found + 1, 1, business.has);
    return found;
  };
}

function byPeriod(
  anchor: number,
  periods: Periods,
  step: number,
  dayIn: (period: number) => number | undefined,
): NextDay {
  const first = periods.of(anchor);
  return (day) => {
    for (
      let period = stepUpTo(periods.of(day), first, step);
      periods.start(period) < day + searchDaysMax;
      period += step
    ) {
      const found = dayIn(period);
      if (found !== undefined && found >= day) return found;
    }
    return Infinity;
  };
}

function byMonths(schedule: Schedule, anchor: number, monthCount: number, rules: DayRules): NextDay {
  const described = recurringDay(schedule);
  const dayOfMonth = dateOf(anchor).day;
  if (!described) return byPeriod(anchor, months, monthCount, (month) => dayInMonth(month, dayOfMonth));

  const periods = recursByQuarter(schedule) ? rules.quarters : months;
  return byPeriod(anchor, periods, (monthCount * periods.inYear) / 12, (period) =>
    dayWithin(spanOf(periods, period), described, rules.business),
  );
}

/** The days, less those before `first`. */
function startingOn(first: number, days: NextDay): NextDay {
  return (day) => (day > dayMax ? Infinity : days(Math.max(day, first)));
}

/** Each day moved to the nearest that passes the test. Days that meet become one. */
function moved(days: NextDay, direction: 1 | -1, passes: (day: number) => boolean): NextDay {
  return (day) => {
    const least = direction === 1 ? seekDay(day - 1, -1, passes) + 1 : seekDay(day, 1, passes);
    return seekDay(days(least), direction, passes);
  };
}

function repeatDays(schedule: Schedule, { unit, count }: Interval, anchor: number, rules: DayRules): NextDay {
  const { on } = schedule;
  const movedToOn = (days: NextDay): NextDay =>
    on ? moved(startingOn(anchor, days), 1, (day) => on.includes(weekdayOf(day))) : days;
  switch (unit) {
    case 'HOURLY':
      return byWeek(anchor, 1, on ?? weekdays);
    case 'WEEKLY':
      return byWeek(anchor, count, on ?? [weekdayOf(anchor)]);
    case 'WEEKEND':
      return byWeek(anchor, count, [6, 7]);
    case 'DAILY':
    case 'DAYS':
      return movedToOn((day) => stepUpTo(day, anchor, count));
    case 'BDAILY':
    case 'BDAYS':
      return movedToOn(byBusinessDay(anchor, count, rules.business));
    case 'MONTHEND':
    case 'QTREND': {
      const periods = unit === 'QTREND' ? rules.quarters : months;
      return byPeriod(anchor, periods, count, (period) => periods.start(period + 1) - 1);
    }
    default:
      return movedToOn(byMonths(schedule, anchor, count * (monthsOfUnit[unit] ?? 1), rules));
  }
}

/** The days that fall in every `count`th week. */
function inWeeks(days: NextDay, anchor: number, count: number): NextDay {
  const weeks = byWeek(anchor, count, weekdays);
  return (day) => {
    for (let found = days(day); found < day + searchDaysMax; found = days(weeks(found))) {
      if (weeks(found) === found) return found;
    }
    return Infinity;
  };
}

/** The days before ROLL and DURING act on them. */
export function cycleDays(schedule: Schedule, anchor: number, rules: DayRules): NextDay {
  const repeat = repeatOf(schedule);
  if (repeat) return startingOn(anchor, repeatDays(schedule, repeat, anchor, rules));
  if (schedule.cron === undefined) return (day) => (day <= anchor ? anchor : Infinity);

  const { hasDay } = readCron(schedule.cron);
  return startingOn(anchor, (day) => seekDay(day, 1, hasDay));
}

export function runDays(schedule: Schedule, anchor: number, earliest: number, rules: DayRules): NextDay {
  const { during, roll } = schedule;
  const cycle = cycleDays(schedule, anchor, rules);
  const days = startingOn(earliest, during?.kind === 'weeks' ? inWeeks(cycle, anchor, during.count) : cycle);
  if (roll) return moved(days, roll === 'NEXT' ? 1 : -1, rules.business.has);
  return calendarUse(schedule) === 'skips holidays' ? withoutHolidays(days, rules.business) : days;
}

function withoutHolidays(days: NextDay, business: DayRules['business']): NextDay {
  return (day) => {
    for (let found = days(day); found < day + searchDaysMax; found = days(found + 1))
      if (!business.isHoliday(found)) return found;
    return Infinity;
  };
}
