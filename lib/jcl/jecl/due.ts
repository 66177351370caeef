// DUETIME and its kin: the operands of `* $$ JOB` that say when a job runs, made into a calendar's schedule.
import type { DateDay, Schedule, Weekday } from '../../calendar/schedule.ts';
import type { Keyword } from '../operands/keywords.ts';
import { integerIn, itemsOf, keyword } from './values.ts';

/** Times are seconds. */
export interface DueOperands {
  dueTime?: number;
  dueDays?: { ofWeek: Weekday[] } | { ofMonth: number[] };
  dueMonths?: number[];
  dueDate?: DateDay;
  dueFrequency?: { every: number; toTime: number };
}

const weekdays: Weekday[] = [1, 2, 3, 4, 5, 6, 7];
const weekdayNames = 'MON TUE WED THU FRI SAT SUN'.split(' ');
const monthNames = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const monthLengthsMax = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** POWER's two-digit years run from 1988 to 2087. */
const firstShortYear = 88;

function timeOf(value: string): number | undefined {
  const [, hours = '0', minutes] = /^(?:(\d{1,2}):?)??(\d{2}|^\d)$/.exec(value) ?? [];
  if (minutes === undefined || Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return Number(hours) * 3600 + Number(minutes) * 60;
}

function named(names: string[]): (item: string) => number | undefined {
  return (item) => names.indexOf(item) + 1 || undefined;
}

/** The members of a list of values and ranges from 1 to `last`. A range such as FRI-MON goes round the end. */
function membersOf(
  value: string,
  last: number,
  read: (item: string) => number | undefined,
): number[] | undefined {
  const members = new Set<number>();
  for (const item of itemsOf(value)) {
    const ends = item.split('-').map(read);
    const [from, to] = [ends[0], ends.at(-1)];
    if (from === undefined || to === undefined || ends.length > 2) return undefined;

    for (let member = from; member !== to; member = (member % last) + 1) members.add(member);
    members.add(to);
  }
  return [...members].sort((one, other) => one - other);
}

function daysOf(value: string): DueOperands['dueDays'] {
  const ofWeek = /^\(?DAILY\)?$/.test(value) ? weekdays : membersOf(value, 7, named(weekdayNames));
  if (ofWeek) return { ofWeek: weekdays.filter((day) => ofWeek.includes(day)) };

  const ofMonth = membersOf(value, 31, integerIn(1, 31));
  return ofMonth && { ofMonth };
}

function dateOf(value: string): DateDay | undefined {
  const parts =
    /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)$/.exec(value) ??
    /^(?<month>\d\d)\/?(?<day>\d\d)\/?(?<year>\d\d|\d{4})$/.exec(value);
  if (!parts?.groups) return undefined;

  const [written, month, day] = [
    Number(parts.groups.year),
    Number(parts.groups.month),
    Number(parts.groups.day),
  ];
  const year = written >= 100 ? written : written + (written >= firstShortYear ? 1900 : 2000);
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 ? { kind: 'date', year, month, day } : undefined;
}

function frequencyOf(value: string): DueOperands['dueFrequency'] {
  const [interval = '', last = '2359', ...extra] = itemsOf(value);
  const [every, toTime] = [timeOf(interval), timeOf(last === '2400' ? '2359' : last)];
  return every && toTime !== undefined && extra.length === 0 ? { every, toTime } : undefined;
}

export const dueKeywords: Record<string, Keyword<DueOperands>> = {
  DUETIME: keyword('a time of day as hhmm, from 0000 to 2359', timeOf, (dueTime) => ({ dueTime })),
  DUEDAY: keyword(
    'DAILY, weekdays such as (MON,WED-FRI), or days of the month such as (1,15)',
    daysOf,
    (dueDays) => ({ dueDays }),
  ),
  DUEMONTH: keyword(
    'months such as (JAN,APR-JUN) or (1,4-6)',
    (value) => membersOf(value, 12, (item) => named(monthNames)(item) ?? integerIn(1, 12)(item)),
    (dueMonths) => ({ dueMonths }),
  ),
  DUEDATE: keyword('a date as mmddyy, mmddyyyy or yyyy-mm-dd', dateOf, (dueDate) => ({ dueDate })),
  DUEFRQ: keyword('(interval,last time), each as hhmm, such as (0030,1800)', frequencyOf, (dueFrequency) => ({
    dueFrequency,
  })),
};

/** Why these operands do not go together, if they do not. */
export function dueConflict({ dueDays, dueMonths, dueDate, dueFrequency }: DueOperands): string | undefined {
  const ofMonth = dueDays && 'ofMonth' in dueDays ? dueDays.ofMonth : undefined;
  if (dueDate && (dueDays || dueMonths))
    return 'DUEDATE names one day; remove it, or remove DUEDAY and DUEMONTH';
  if (dueFrequency && (dueMonths || ofMonth)) {
    return 'DUEFRQ goes with DUEDAY=DAILY, weekdays or DUEDATE; for other days use a request of the scheduler';
  }
  if (ofMonth && dueMonths?.every((month) => Math.min(...ofMonth) > (monthLengthsMax[month - 1] ?? 0))) {
    return 'no month of DUEMONTH has a day of DUEDAY, so the job would never run; change one of them';
  }
  return undefined;
}

export function scheduleOf(at: number, { dueDays, dueMonths, dueDate, dueFrequency }: DueOperands): Schedule {
  if (!dueDays && !dueMonths) return { at, ...(dueDate && { from: dueDate }), ...dueFrequency };

  const ofWeek = dueDays && 'ofWeek' in dueDays && dueDays.ofWeek.length < 7 ? dueDays.ofWeek : undefined;
  if (dueFrequency) {
    return {
      at,
      ...dueFrequency,
      ...(ofWeek && { on: ofWeek }),
      again: { unit: ofWeek ? 'WEEKLY' : 'DAILY', count: 1 },
    };
  }

  const ofMonth = dueDays && 'ofMonth' in dueDays ? dueDays.ofMonth : undefined;
  const days = [ofMonth, dueMonths, ofWeek].map((list) => list?.join(',') ?? '*');
  return { cron: [(at / 60) % 60, Math.floor(at / 3600), ...days].join(' ') };
}
