/** The site's calendar keys once read, and their defaults. */
import type { Weekday } from '../schedule.ts';

/** From `start` up to but not including `end`, in seconds. */
export interface Span {
  start: number;
  end: number;
}

/** A shift: the same hours on each of some weekdays. One that passes midnight ends after 86,400. */
export interface Shift extends Span {
  days: Weekday[];
}

export interface MonthDay {
  month: number;
  day: number;
}

export interface SiteCalendar {
  /** A country or region whose public holidays count too. */
  country?: string;
  /** Day numbers. */
  dates: number[];
  /** Dates as the site file has them, such as 02/08/2027, which much of the world reads another way. */
  ambiguous?: string[] | undefined;
}

export interface CalendarSettings {
  businessDays: Weekday[];
  /** The first days of the four quarters, 1Q first. */
  quarters: MonthDay[];
  shifts: Record<string, Shift>;
  /** A range: spans of wall time. */
  ranges: Record<string, Span[]>;
  calendars: Record<string, SiteCalendar>;
  /** How long after its entry a request without a time starts, in seconds. */
  startDelay: number;
}

function dailyShift(startHour: number, endHour: number): Shift {
  return { start: startHour * 3600, end: endHour * 3600, days: [1, 2, 3, 4, 5, 6, 7] };
}

export const defaultSettings: CalendarSettings = {
  businessDays: [1, 2, 3, 4, 5],
  quarters: [1, 4, 7, 10].map((month) => ({ month, day: 1 })),
  shifts: { FIRST: dailyShift(8, 16), SECOND: dailyShift(16, 24), THIRD: dailyShift(0, 8) },
  ranges: {},
  calendars: {},
  startDelay: 5,
};
