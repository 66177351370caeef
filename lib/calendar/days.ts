/** Dates as day numbers, counted from 1970-01-01, and months as month numbers, counted from year 0. */
import type { Weekday } from './schedule.ts';

export const daySeconds = 86_400;
export const hourSeconds = 3600;
const dayMs = daySeconds * 1000;
export const yearMin = 1970;
export const yearMax = 9999;

export const weekdays: readonly Weekday[] = [1, 2, 3, 4, 5, 6, 7];
export const weekdayNames = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
export const monthNames =
  'January February March April May June July August September October November December'.split(' ');

export interface CivilDate {
  year: number;
  month: number;
  day: number;
}

/** The first day of some set that is on or after the given one. Infinity if there is none. */
export type NextDay = (day: number) => number;

/** How far a search looks for a rare day. A fifth Monday in February can be 40 years from the last. */
export const searchDaysMax = 50 * 366;

export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

/** The least of `start`, `start + step` and so on that is not below `value`. */
export function stepUpTo(value: number, start: number, step: number): number {
  return value <= start ? start : value + modulo(start - value, step);
}

export function dayNumber({ year, month, day }: CivilDate): number {
  return Date.UTC(year, month - 1, day) / dayMs;
}

export const dayMax = dayNumber({ year: yearMax, month: 12, day: 31 });

export function dateOf(day: number): CivilDate {
  const date = new Date(day * dayMs);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function dateExists(date: CivilDate): boolean {
  const { year, month, day } = dateOf(dayNumber(date));
  return year === date.year && month === date.month && day === date.day && year >= yearMin && year <= yearMax;
}

export function isoDate(day: number): string {
  return new Date(day * dayMs).toISOString().slice(0, 10);
}

export function dayOfIso(text: string): number {
  return Date.parse(text) / dayMs;
}

export function weekdayOf(day: number): Weekday {
  return weekdays[modulo(day + 3, 7)] ?? 1;
}

export function mondayOf(day: number): number {
  return day - modulo(day + 3, 7);
}

export function monthOf(day: number): number {
  const { year, month } = dateOf(day);
  return year * 12 + month - 1;
}

export function monthStart(month: number): number {
  return Date.UTC(Math.floor(month / 12), month % 12, 1) / dayMs;
}

/** That day of the month, or the month's last if it is shorter. */
export function dayInMonth(month: number, day: number): number {
  return Math.min(monthStart(month) + day - 1, monthStart(month + 1) - 1);
}

/** The nearest day that passes the test, from `day` itself in one direction. Infinite if there is none. */
export function seekDay(day: number, direction: 1 | -1, passes: (day: number) => boolean): number {
  if (!Number.isFinite(day)) return day;
  for (let distance = 0; distance <= searchDaysMax; distance++) {
    if (passes(day + distance * direction)) return day + distance * direction;
  }
  return direction * Infinity;
}
