/** Months and fiscal quarters, each numbered without a break from year 0. */
import { dateOf, dayInMonth, monthOf, monthStart } from '../days.ts';
import type { MonthDay } from './definitions.ts';

export interface Periods {
  readonly inYear: number;
  /** The number of the period that holds the day. */
  of(day: number): number;
  start(period: number): number;
}

export const months: Periods = { inYear: 12, of: monthOf, start: monthStart };

/** Orders days within a calendar year. */
export function placeInYear({ month, day }: MonthDay): number {
  return month * 32 + day;
}

export function fiscalQuarters(starts: readonly MonthDay[]): Periods {
  const [first = { month: 1, day: 1 }] = starts;
  const start = (quarter: number): number => {
    const date = starts[quarter % 4] ?? first;
    const year = Math.floor(quarter / 4) + Number(placeInYear(date) < placeInYear(first));
    return dayInMonth(year * 12 + date.month - 1, date.day);
  };

  return {
    inYear: 4,
    start,
    of(day) {
      let quarter = dateOf(day).year * 4 + 3;
      while (start(quarter) > day) quarter--;
      return quarter;
    },
  };
}
