/** The calendar keys of the site file, in the forms that people write. */
import { z } from 'zod';
import { dayNumber, daySeconds, monthNames, weekdays } from './days.ts';
import { notAllowed, ScheduleError, type Weekday } from './schedule.ts';
import {
  defaultSettings,
  type MonthDay,
  type Shift,
  type SiteCalendar,
  type Span,
} from './site/definitions.ts';
import { placeInYear } from './site/periods.ts';
import { readDate, timeOf, weekdaysOf } from './text/values.ts';
import { abbreviates } from './text/words.ts';

const listLengthMax = 2000;
const secondsOfUnit: Record<string, number> = { s: 1, m: 60, h: 3600 };

function checked<In, Out>(read: (value: In) => Out): (value: In, context: z.RefinementCtx) => Out {
  return (value, context) => {
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof ScheduleError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  };
}

function daysFrom(text: string): Weekday[] {
  const days = weekdaysOf(text.replace(/\b\s+\b/g, ','));
  if (days) return days;
  throw notAllowed(text, 'as days of the week', 'names such as mon-fri or mon,wed');
}

function quarterStart(text: string): MonthDay {
  const [, name = '', dayOfName = 1] = /^([a-z]+)(?:\s+(\d\d?))?$/i.exec(text) ?? [];
  const named = monthNames.findIndex((each) => abbreviates(name, each, 3)) + 1;
  const numbers = named > 0 ? `${named}/${dayOfName}` : text.replace('-', '/').replace(/^\d+$/, '$&/1');
  if (!/^\d\d?\/\d\d?$/.test(numbers))
    throw notAllowed(text, "as a quarter's first day", 'mm/dd, or a form such as apr 6');
  const { month, day } = readDate(numbers);
  return { month, day };
}

function quartersFrom(starts: MonthDay[]): MonthDay[] {
  const [first] = starts;
  if (first && starts.length === 1)
    return [0, 3, 6, 9].map((later) => ({ ...first, month: ((first.month + later - 1) % 12) + 1 }));

  // Going once round the year, the date falls back exactly once.
  const falls = starts.filter(
    (start, index) => placeInYear(start) <= placeInYear(starts.at(index - 1) ?? start),
  );
  if (starts.length === 4 && falls.length === 1) return starts;
  throw new ScheduleError(
    'give the first day of the fiscal year, or the first days of its four quarters in order',
  );
}

function startFrom(text: string): number {
  const time = timeOf(text);
  if (time === undefined) throw notAllowed(text, 'as a time', 'hh:mm or hh:mm:ss');
  return time;
}

/** An end is not part of its span, but one such as 15:59:59 means that second too. */
function endFrom(text: string): number {
  if (timeOf(text, 24) === daySeconds) return daySeconds;
  const time = startFrom(text);
  return time % 60 === 59 ? time + 1 : time;
}

function shiftFrom(text: string): Shift {
  const hours = /([\d:]+)\s*(?:-|to)\s*([\d:]+)/i;
  const [, from = '0', to = '24'] = hours.exec(text) ?? [];
  const days = text.replace(hours, '').trim();
  if (text === '' || /\d/.test(days))
    throw notAllowed(text, 'as a shift', 'a form such as 08:00-16:00 or mon-fri 22:00-06:00');

  const [start, end] = [startFrom(from), endFrom(to)];
  return { start, end: end > start ? end : end + daySeconds, days: days ? daysFrom(days) : [...weekdays] };
}

function dayFrom(text: string): number {
  const { year, month, day } = readDate(text);
  if (year === undefined) throw notAllowed(text, 'here', 'a date with its year');
  return dayNumber({ year, month, day });
}

function wallFrom(text: string, timeFrom: (text: string) => number, usualTime: number): number {
  const [date = '', ...time] = text.trim().split(/\s+|(?<=\d)T/i);
  return dayFrom(date) * daySeconds + (time.length > 0 ? timeFrom(time.join(' ')) : usualTime);
}

function spanFrom(text: string): Span {
  const [from = '', to, extra] = text.split(/\s(?:to|-)\s|\.\./i);
  const start = wallFrom(from, startFrom, 0);
  const end =
    to === undefined ? start - (start % daySeconds) + daySeconds : wallFrom(to, endFrom, daySeconds);
  if (end > start && extra === undefined) return { start, end };
  throw notAllowed(text, 'as a span', 'a start and a later end, such as 2027-12-24 12:00 to 2027-12-26');
}

function delayFrom(text: string): number {
  const [, amount, unit = 's'] = /^(\d+)\s*([smh])?$/.exec(text.toLowerCase()) ?? [];
  const seconds = amount ? Number(amount) * (secondsOfUnit[unit] ?? 1) : timeOf(text);
  if (seconds !== undefined && seconds < daySeconds) return seconds;
  throw notAllowed(text, 'as a delay', 'seconds, or a form such as 5m or 00:05:00, under a day');
}

const text = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z.string().trim().max(200),
);

/** Also takes `{from, to, days}`, as the line of text that says the same. */
const spanText = z.preprocess((value) => {
  const ends = z.strictObject({ from: text, to: text, days: listOf(text).optional() }).safeParse(value).data;
  return ends ? `${ends.days ?? ''} ${ends.from} to ${ends.to}` : value;
}, text);

/** One item may stand without its list. */
function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess(
    (value) => (value === undefined || Array.isArray(value) ? value : [value]),
    z.array(item).max(listLengthMax),
  );
}

function byName<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  return z.record(z.string(), value).transform(
    checked((entries) => {
      const named = new Map<string, T>();
      for (const [given, each] of Object.entries(entries)) {
        const name = given.toUpperCase();
        if (!/^[A-Z0-9$#@_-]{1,32}$/.test(name))
          throw notAllowed(given, 'as a name', 'up to 32 letters, digits or $#@_-');
        if (named.has(name)) throw new ScheduleError(`${name} is defined twice: remove one`);
        named.set(name, each);
      }
      return Object.fromEntries(named);
    }),
  );
}

function isAmbiguous(date: string): boolean {
  const [first = 0, second = 0] = date.split('/').map(Number);
  return date.includes('/') && first !== second && second <= 12;
}

const siteCalendar: z.ZodType<SiteCalendar> = z.preprocess(
  (value) => (Array.isArray(value) ? { dates: value } : value),
  z
    .strictObject({
      country: z.string().toUpperCase().optional(),
      dates: listOf(text.transform(checked((given) => ({ given, day: dayFrom(given) })))).default([]),
    })
    .transform(({ dates, ...rest }) => {
      const ambiguous = dates.map(({ given }) => given).filter(isAmbiguous);
      return { ...rest, dates: dates.map(({ day }) => day), ...(ambiguous.length > 0 && { ambiguous }) };
    }),
);

export const calendarSettings = z.strictObject({
  businessDays: listOf(text)
    .transform(checked((names) => daysFrom(names.join(','))))
    .default(defaultSettings.businessDays),
  quarters: listOf(text.transform(checked(quarterStart)))
    .transform(checked(quartersFrom))
    .default(defaultSettings.quarters),
  shifts: byName(spanText.transform(checked(shiftFrom))).default(defaultSettings.shifts),
  ranges: byName(listOf(spanText.transform(checked(spanFrom)))).default({}),
  calendars: byName(siteCalendar).default({}),
  startDelay: text.transform(checked(delayFrom)).default(defaultSettings.startDelay),
});
