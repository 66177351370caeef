/** DATE and TIME. A local time is handled as the UTC time that looks the same. */
import { RexxError } from '../errors.ts';
import { type Value, wholeOf } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import type { Arguments, Table } from './arguments.ts';

const dayMs = 86_400_000;
/** From 1 January of the year 1 to 1970. */
const baseDays = 719_162;
const months = 'January February March April May June July August September October November December'.split(
  ' ',
);
const weekdays = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const padded = (value: number, length = 2): string => String(Math.floor(value)).padStart(length, '0');

function instantOf(frame: Frame): number {
  frame.instant ??= frame.machine.host.now();
  return frame.instant;
}

function localNow(frame: Frame): number {
  return instantOf(frame) + frame.machine.host.offsetMs(instantOf(frame));
}

/** Date.UTC would take the years below 100 for 1900 to 1999. */
function dayOf(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day);
}

/** The forms with a day, a month and a year, and what stands between them. */
const layouts: Record<string, [parts: string[], separator: string]> = {
  E: [['dd', 'mm', 'yy'], '/'],
  I: [['yyyy', 'mm', 'dd'], '-'],
  N: [['d', 'mon', 'yyyy'], ' '],
  O: [['yy', 'mm', 'dd'], '/'],
  S: [['yyyy', 'mm', 'dd'], ''],
  U: [['mm', 'dd', 'yy'], '/'],
};

function dateText(time: number, option: string, separator: string | undefined): string {
  const date = new Date(time);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const daysSince = (start: number): number => Math.floor((time - dayOf(start, 1, 1)) / dayMs) + 1;
  const parts: Record<string, string | number | undefined> = {
    d: day,
    dd: padded(day),
    mm: padded(month + 1),
    mon: months[month]?.slice(0, 3),
    yy: padded(year % 100),
    yyyy: padded(year, 4),
    B: daysSince(1) - 1,
    C: daysSince(year - (year % 100)),
    D: daysSince(year),
    J: padded(year % 100) + padded(daysSince(year), 3),
    M: months[month],
    T: Math.floor(time / 1000),
    W: weekdays[date.getUTCDay()],
  };
  const [names, usual] = layouts[option] ?? [[option], ''];
  return names.map((name) => parts[name]).join(separator ?? usual);
}

/** A year of two digits is within 50 years of this one. */
function fullYear(short: number, thisYear: number): number {
  const earliest = thisYear - 50;
  return earliest + ((((short - earliest) % 100) + 100) % 100);
}

function readLayout(text: string, option: string, separator: string | undefined, thisYear: number): number {
  const [names = [], usual = ''] = layouts[option] ?? [];
  const between = (separator ?? usual).replace(/[^\w]/g, '\\$&');
  const patterns = names.map((name) =>
    name === 'mon' ? '([A-Za-z]{3})' : name === 'd' ? '(\\d\\d?)' : `(\\d{${name.length}})`,
  );
  const found = new RegExp(`^${patterns.join(between)}$`).exec(text);
  const part = (name: string): string | undefined =>
    names.includes(name) ? found?.[names.indexOf(name) + 1] : undefined;

  const month = Number(
    part('mm') ??
      months.findIndex((name) => name.slice(0, 3).toUpperCase() === part('mon')?.toUpperCase()) + 1,
  );
  const time = dayOf(
    Number(part('yyyy') ?? fullYear(Number(part('yy')), thisYear)),
    month,
    Number(part('dd') ?? part('d')),
  );
  return new Date(time).getUTCMonth() === month - 1 ? time : Number.NaN;
}

function readDate(given: Arguments, option: string, separator: string | undefined): number {
  const text = given.text(1);
  const thisYear = new Date(localNow(given.frame)).getUTCFullYear();
  const count = Number(wholeOf(text, 15) ?? Number.NaN);
  const inYear = (year: number, day: number): number =>
    new Date(dayOf(year, 1, day)).getUTCFullYear() === year ? dayOf(year, 1, day) : Number.NaN;
  const readers: Record<string, () => number> = {
    B: () => (count - baseDays) * dayMs,
    C: () => (count >= 1 ? dayOf(thisYear - (thisYear % 100), 1, count) : Number.NaN),
    D: () => inYear(thisYear, count),
    J: () =>
      /^\d{5}$/.test(text) ? inYear(fullYear(Math.floor(count / 1000), thisYear), count % 1000) : Number.NaN,
    T: () => count * 1000,
  };
  const time = readers[option]?.() ?? readLayout(text, option, separator, thisYear);
  const year = new Date(time).getUTCFullYear();
  return year >= 1 && year <= 9999 ? time : given.refuse('40.19', 1, `a date in the form ${option}`);
}

function separatorOf(given: Arguments, index: number, option: string): string | undefined {
  if (!given.has(index)) return undefined;
  const text = given.text(index);
  return option in layouts && /^[^A-Za-z\d]?$/.test(text)
    ? text
    : given.refuse('40.43', index, 'one sign or nothing, and only for the forms E, I, N, O, S and U');
}

function date(given: Arguments): string {
  const [output, input] = [given.option(0, 'BCDEIJMNOSTUW', 'N'), given.option(2, 'BCDEIJNOSTU', 'N')];
  const separator = separatorOf(given, 3, output);
  if (given.has(1) || given.has(2))
    return dateText(readDate(given, input, separatorOf(given, 4, input)), output, separator);
  return dateText(output === 'T' ? instantOf(given.frame) : localNow(given.frame), output, separator);
}

/** In microseconds since midnight. */
function readTime(given: Arguments, option: string): number {
  const text = given.text(1);
  const unit = { H: 3600, M: 60, S: 1, T: 1 }[option];
  let seconds = unit ? Number(wholeOf(text, 15) ?? Number.NaN) * unit : Number.NaN;
  if (option === 'T') seconds = ((seconds % 86_400) + 86_400) % 86_400;

  const pattern = {
    C: /^(0?[1-9]|1[0-2]):([0-5]\d)()()([ap])m$/i,
    L: /^(\d\d):([0-5]\d):([0-5]\d)\.(\d{6})$/,
    N: /^(\d\d):([0-5]\d):([0-5]\d)$/,
  }[option];
  const [, hour, minute, second, fraction = '', half] = pattern?.exec(text) ?? [];
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  if (hour) seconds = hours * 3600 + Number(minute) * 60 + Number(second);
  return seconds >= 0 && seconds < 86_400
    ? seconds * 1e6 + Number(fraction)
    : given.refuse('40.19', 1, `a time in the form ${option}`);
}

function timeText(microseconds: number, option: string): Value {
  const seconds = Math.floor(microseconds / 1e6);
  const [hour, minute] = [Math.floor(seconds / 3600), padded((seconds / 60) % 60)];
  const normal = `${padded(hour)}:${minute}:${padded(seconds % 60)}`;
  const forms: Record<string, Value> = {
    C: `${hour % 12 || 12}:${minute}${hour < 12 ? 'am' : 'pm'}`,
    H: hour,
    L: `${normal}.${padded(microseconds % 1e6, 6)}`,
    M: Math.floor(seconds / 60),
    S: seconds,
  };
  return forms[option] ?? normal;
}

function time(given: Arguments): Value {
  const { frame } = given;
  const option = given.option(0, 'CEHLMNORST', 'N');
  if (given.has(1) || given.has(2)) {
    if ('EORT'.includes(option))
      throw new RexxError('40.29', `TIME cannot convert to the form ${option}. Use C, H, L, M, N or S.`);
    return timeText(readTime(given, given.option(2, 'CHLMNST', 'N')), option);
  }

  const now = instantOf(frame);
  if (option === 'O') return frame.machine.host.offsetMs(now) * 1000;
  if (option === 'T') return Math.floor(now / 1000);
  if (option !== 'E' && option !== 'R') return timeText(Math.floor((localNow(frame) % dayMs) * 1000), option);

  const start = frame.elapsedFrom;
  if (start === undefined || option === 'R') frame.elapsedFrom = now;
  return start === undefined ? 0 : (Math.max(now - start, 0) / 1000).toFixed(6);
}

export const dateFunctions: Table = { DATE: [5, date], TIME: [3, time] };
