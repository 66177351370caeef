/** A site's definitions, ready for use. */
import { daySeconds, isoDate, monthNames } from '../days.ts';
import { memo } from '../memo.ts';
import { notAllowed, ScheduleError } from '../schedule.ts';
import { formatTime, formatWeekdays } from '../text/format.ts';
import { zoneNamed } from '../zone.ts';
import { type BusinessDays, businessDays } from './business-days.ts';
import { type CalendarSettings, defaultSettings } from './definitions.ts';
import { fiscalQuarters, type Periods } from './periods.ts';
import type { PublicHolidays } from './public-holidays.ts';
import { type NextSpan, rangeSpans, shiftSpans } from './spans.ts';

const cachedCalendarsMax = 1000;

export interface Calendars {
  readonly zone: string;
  readonly settings: CalendarSettings;
  readonly quarters: Periods;
  /** Throws ScheduleError if there is no such calendar. */
  businessDays(calendar: string | undefined): BusinessDays;
  /** Throws ScheduleError if there is no such shift or range. */
  spans(name: string, option: string): NextSpan;
}

function businessDaysOf(
  name: string,
  settings: CalendarSettings,
  publicHolidays?: PublicHolidays,
): BusinessDays {
  const { country, dates } = settings.calendars[name] ?? { country: name, dates: [] };
  if (country === undefined) return businessDays(settings.businessDays, dates);
  if (!publicHolidays)
    throw new ScheduleError(`CALENDAR ${name.slice(0, 60)} needs the public holidays, which are not loaded`);

  const publicDays = publicHolidays(country);
  if (publicDays) return businessDays(settings.businessDays, dates, publicDays);
  const places = 'a country or region such as US or DE-BY';
  if (name in settings.calendars) throw notAllowed(country, `as the country of calendar ${name}`, places);
  throw notAllowed(name, 'after CALENDAR', [places, ...Object.keys(settings.calendars)].join(', or '));
}

/** Throws ScheduleError for an unknown zone. An unknown country fails only what uses its calendar. */
export function createCalendars(
  settings: CalendarSettings,
  zone: string,
  publicHolidays?: PublicHolidays,
): Calendars {
  zoneNamed(zone);
  const plain = businessDays(settings.businessDays);
  const named = memo(cachedCalendarsMax, (name: string) => businessDaysOf(name, settings, publicHolidays));

  const spans = new Map<string, NextSpan>();
  for (const [name, shift] of Object.entries(settings.shifts)) spans.set(name, shiftSpans(shift));
  for (const [name, range] of Object.entries(settings.ranges)) {
    if (spans.has(name)) throw new ScheduleError(`${name} names both a shift and a range: rename one`);
    spans.set(name, rangeSpans(range));
  }

  return {
    zone,
    settings,
    quarters: fiscalQuarters(settings.quarters),
    businessDays: (calendar) => (calendar === undefined ? plain : named(calendar.toUpperCase())),
    spans(name, option) {
      const found = spans.get(name.toUpperCase());
      if (found) return found;
      throw notAllowed(
        name,
        `after ${option}`,
        `a shift or range of this site (${[...spans.keys()].join(', ') || 'it has none'})`,
      );
    },
  };
}

/** Throws ScheduleError if a calendar of the site has an unknown country. It needs the public holidays. */
export function checkCountries(calendars: Calendars): void {
  for (const name of Object.keys(calendars.settings.calendars)) calendars.businessDays(name);
}

export function defaultCalendars(zone: string, publicHolidays?: PublicHolidays): Calendars {
  return createCalendars(defaultSettings, zone, publicHolidays);
}

function formatWall(wall: number): string {
  return `${isoDate(Math.floor(wall / daySeconds))} ${formatTime(wall % daySeconds)}`;
}

/** One line for each definition. Spans show their last second. */
export function describeCalendars({ settings }: Calendars): string[] {
  return [
    `BUSINESS DAYS: ${formatWeekdays(settings.businessDays)}`,
    ...settings.quarters.map(
      ({ month, day }, index) => `QUARTER ${index + 1}: starts ${monthNames[month - 1]} ${day}`,
    ),
    ...Object.entries(settings.shifts).map(
      ([name, { start, end, days }]) =>
        `SHIFT ${name}: ${formatTime(start)} through ${formatTime((end - 1) % daySeconds)}, ${formatWeekdays(days)}`,
    ),
    ...Object.entries(settings.ranges).flatMap(([name, spans]) =>
      spans.map(({ start, end }) => `RANGE ${name}: ${formatWall(start)} through ${formatWall(end - 1)}`),
    ),
    ...Object.entries(settings.calendars).map(([name, { country, dates }]) => {
      const holidays = [...(country ? [`the public holidays of ${country}`] : []), ...dates.map(isoDate)];
      return `CALENDAR ${name}: ${holidays.join(', ') || 'no holidays'}`;
    }),
  ];
}

/** What is wrong with a calendar that has a date such as 02/08/2027. The site file still loads, since release 0.1.0 took it. */
export function ambiguityOf({ calendars }: CalendarSettings, name: string): string | undefined {
  const [date] = calendars[name.toUpperCase()]?.ambiguous ?? [];
  if (date === undefined) return undefined;
  const [first = 0, second = 0] = date.split('/').map(Number);
  const readings = `${second} ${monthNames[first - 1]} or ${first} ${monthNames[second - 1]}`;
  return `the holiday ${date} of calendar ${name} could be ${readings}: write it as yyyy-mm-dd in the site file`;
}
