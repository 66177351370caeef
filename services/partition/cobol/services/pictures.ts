/** Language Environment's picture strings for dates and times, such as `YYYY-MM-DD HH:MI`. Instants are in ms, as if UTC. */

/** The number of the message with which a service reports a fault. */
export class Condition extends Error {
  readonly messageNumber: number;

  constructor(messageNumber: number, text: string) {
    super(text);
    this.messageNumber = messageNumber;
  }
}

export interface DateParts {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  ms: number;
}

export const dayMs = 86_400_000;
/** Lilian day 1 is 15 October 1582, the first of the Gregorian calendar. */
export const lilianEpochMs = Date.UTC(1582, 9, 14);
export const endOfTimeMs = Date.UTC(10_000, 0, 1);

const months = 'January February March April May June July August September October November December'.split(
  ' ',
);
const weekdays = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const term =
  /M{3,}Z?|Mm{2,}z?|W{3,}Z?|Ww{2,}z?|YYYY|YYY|YY|Y|DDD|MM|ZM|DD|ZD|HH|ZH|MI|SS|9{1,3}|AP|ap|A\.P\.|a\.p\.|./gs;

function termsOf(picture: string): string[] {
  const terms = picture.match(term) ?? [];
  if (/<|RRR/.test(picture) || !terms.some((each) => each.length > 1))
    throw new Condition(2518, 'the picture string is not valid');
  return terms;
}

export function instantOf({ year, month, day, hour, minute, second, ms }: DateParts): number {
  if (month < 1 || month > 12) throw new Condition(2517, 'the month is not valid');
  if (hour < 0 || hour > 23) throw new Condition(2510, 'the hour is not valid');
  if (minute < 0 || minute > 59) throw new Condition(2516, 'the minute is not valid');
  if (second < 0 || second > 59) throw new Condition(2519, 'the second is not valid');
  if (ms < 0 || ms > 999) throw new Condition(2515, 'the milliseconds are not valid');
  const instant = Date.UTC(year, month - 1, day, hour, minute, second, ms);
  if (year < 1582 || year > 9999) throw new Condition(2513, 'the date is not between 1582 and 9999');
  if (new Date(instant).getUTCDate() !== day) throw new Condition(2508, 'the date is not valid');
  if (instant < lilianEpochMs + dayMs) throw new Condition(2513, 'the date is before 15 October 1582');
  return instant;
}

export function partsOf(instant: number): DateParts {
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0, ms = 0] =
    new Date(instant).toISOString().match(/\d+/g)?.map(Number) ?? [];
  return { year, month, day, hour, minute, second, ms };
}

/** A name's term gives its width and case, and a last Z takes off the blanks. */
function named(name: string, written: string): string {
  const fitted = name.slice(0, written.length).padEnd(/z$/i.test(written) ? 0 : written.length);
  return written === written.toUpperCase() ? fitted.toUpperCase() : fitted;
}

export function formatted(instant: number, picture: string): string {
  const { year, month, day, hour, minute, second, ms } = partsOf(instant);
  const terms = termsOf(picture);
  const isHalfDay = (written: string): boolean => /^a\.?p/i.test(written);
  const shownHour = terms.some(isHalfDay) ? hour % 12 || 12 : hour;
  const dayOfYear = Math.floor((instant - Date.UTC(year, 0, 0)) / dayMs);
  const numbers = new Map(
    Object.entries({
      MM: month,
      ZM: month,
      DD: day,
      ZD: day,
      DDD: dayOfYear,
      HH: shownHour,
      ZH: shownHour,
      MI: minute,
      SS: second,
    }),
  );

  const textOf = (written: string): string => {
    const number = numbers.get(written);
    if (number !== undefined)
      return String(number).padStart(written.startsWith('Z') ? 0 : written.length, '0');
    if (written.startsWith('Y')) return String(year).slice(-written.length);
    if (written.startsWith('9')) return String(ms).padStart(3, '0').slice(0, written.length);
    if (/^mmm/i.test(written)) return named(months[month - 1] ?? '', written);
    if (/^www/i.test(written)) return named(weekdays[new Date(instant).getUTCDay()] ?? '', written);
    if (!isHalfDay(written)) return written;
    const half = `${hour < 12 ? 'A' : 'P'}${written.includes('.') ? '.M.' : 'M'}`;
    return written.startsWith('a') ? half.toLowerCase() : half;
  };
  return terms.map(textOf).join('');
}

const partOfTerm = new Map<string, keyof DateParts>([
  ['MM', 'month'],
  ['ZM', 'month'],
  ['DD', 'day'],
  ['ZD', 'day'],
  ['DDD', 'day'],
  ['HH', 'hour'],
  ['ZH', 'hour'],
  ['MI', 'minute'],
  ['SS', 'second'],
  ['YYYY', 'year'],
  ['YY', 'year'],
  ['9', 'ms'],
  ['99', 'ms'],
  ['999', 'ms'],
]);

/** A year of two digits lies in the hundred years that start 80 before `thisYear`. */
export function parsed(text: string, picture: string, thisYear: number, notNumeric: number): number {
  const parts: DateParts = { year: -1, month: -1, day: -1, hour: 0, minute: 0, second: 0, ms: 0 };
  const terms = termsOf(picture.trim());
  let rest = text.trimStart();
  const take = (pattern: RegExp): string => {
    const found = pattern.exec(rest)?.[0] ?? '';
    rest = rest.slice(found.length);
    return found;
  };

  for (const [index, written] of terms.entries()) {
    if (rest.trim() === '') break;
    const part = partOfTerm.get(written);
    if (part) {
      const digits = take(new RegExp(`^ ?\\d{1,${written.length}}`));
      // Leading zeros may be left out only where delimiters tell the numbers apart.
      const isCut =
        digits.length < written.length && (part === 'year' || partOfTerm.has(terms[index - 1] ?? ''));
      if (isCut && rest.trim() === '') throw new Condition(2507, 'the date is not complete');
      if (!digits || isCut)
        throw new Condition(notNumeric, 'the date has something else where a number belongs');
      parts[part] = Number(part === 'ms' ? digits.padEnd(3, '0') : digits);
      if (written === 'YY') parts.year = thisYear - 80 + ((parts.year - ((thisYear - 80) % 100) + 100) % 100);
    } else if (/^mmm/i.test(written)) {
      const name = take(new RegExp(`^[a-z]{1,${written.length}}`, 'i')).toUpperCase();
      parts.month = months.findIndex((month) => name.length > 2 && month.toUpperCase().startsWith(name)) + 1;
    } else if (/^a\.?p/i.test(written)) {
      parts.hour = (parts.hour % 12) + (/p/i.test(take(/^[ap]\.?m\.?/i)) ? 12 : 0);
    } else {
      take(/^www/i.test(written) ? /^[a-z]+ */i : /^ +|^./);
    }
  }

  const hasDayOfYear = terms.includes('DDD');
  if (parts.year < 0 || parts.day < 0 || (parts.month < 0 && !hasDayOfYear))
    throw new Condition(2507, 'the date is not complete');
  if (!hasDayOfYear) return instantOf(parts);
  const { year, month, day } = partsOf(Date.UTC(parts.year, 0, parts.day));
  if (year !== parts.year) throw new Condition(2508, 'the date is not valid');
  return instantOf({ ...parts, month, day });
}
