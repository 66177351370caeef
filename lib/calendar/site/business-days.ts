/** The site's business weekdays, less the holidays of one calendar. */
import { dateOf, weekdayOf } from '../days.ts';
import { memo } from '../memo.ts';
import type { Weekday } from '../schedule.ts';
import type { HolidaysOfYear } from './public-holidays.ts';

const cachedYearsMax = 400;

export interface BusinessDays {
  /** How far `count` may reach. Public holidays are worked out a year at a time. */
  readonly countDaysMax: number;
  has(day: number): boolean;
  /** A holiday of the calendar, whatever day of the week it falls on. */
  isHoliday(day: number): boolean;
  /** How many there are from `first` up to but not including `end`. */
  count(first: number, end: number): number;
}

export function businessDays(
  open: readonly Weekday[],
  dates: readonly number[] = [],
  publicDays?: HolidaysOfYear,
): BusinessDays {
  const isOpen = (day: number): boolean => open.includes(weekdayOf(day));
  const ownDays = new Set(dates.filter(isOpen));
  const allPublicDaysOf = memo(cachedYearsMax, (year: number) => {
    const days = [year - 1, year, year + 1].flatMap((each) => publicDays?.(each) ?? []);
    return new Set(days.filter((day) => dateOf(day).year === year));
  });
  const publicDaysOf = memo(
    cachedYearsMax,
    (year: number) => new Set([...allPublicDaysOf(year)].filter((day) => isOpen(day) && !ownDays.has(day))),
  );

  return {
    countDaysMax: publicDays ? 200 * 366 : Infinity,
    has: (day) =>
      isOpen(day) && !ownDays.has(day) && !(publicDays && publicDaysOf(dateOf(day).year).has(day)),
    isHoliday: (day) => dates.includes(day) || allPublicDaysOf(dateOf(day).year).has(day),
    count(first, end) {
      const weeks = Math.floor((end - first) / 7);
      let total = weeks * open.length;
      for (let day = first + weeks * 7; day < end; day++) total += Number(isOpen(day));

      const closed = [ownDays];
      for (let year = dateOf(first).year; publicDays && year <= dateOf(end).year; year++)
        closed.push(publicDaysOf(year));
      return total - closed.flatMap((days) => [...days]).filter((day) => day >= first && day < end).length;
    },
  };
}
