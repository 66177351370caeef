/** The calendar's notes: when each is due, and the month that shows them. Days are counted as in lib/calendar. */
import {
  dateExists,
  dateOf,
  dayNumber,
  isoDate,
  monthNames,
  monthStart,
  weekdayNames,
  weekdayOf,
} from '../calendar/days.ts';
import { wrong } from './operands.ts';

/** A date, 2027-01-04; or permanently a day of the year, 01-04, of the month, 04, or of the week, MONDAY. */
export function whenOf(given: string): string {
  const word = given.toUpperCase();
  const weekday = weekdayNames.find((name) => word.length >= 3 && name.toUpperCase().startsWith(word));
  if (weekday) return weekday.toUpperCase();

  const [, year, month, day] = /^(?:(?:(\d{4})-)?(\d\d?)-)?(\d\d?)$/.exec(word) ?? [];
  if (day && dateExists({ year: Number(year ?? 2000), month: Number(month ?? 1), day: Number(day) }))
    return [year, month, day].flatMap((part) => part?.padStart(2, '0') ?? []).join('-');
  throw wrong(
    `"${given.slice(0, 40)}" is not a day. Write 2027-01-04, or for a permanent note 01-04, 4 or MONDAY.`,
  );
}

export function isPermanent(when: string): boolean {
  return !/^\d{4}-/.test(when);
}

export function isDue(when: string, day: number): boolean {
  return `-${isoDate(day)}`.endsWith(`-${when}`) || weekdayNames[weekdayOf(day) - 1]?.toUpperCase() === when;
}

export function dayInWords(day: number): string {
  const date = dateOf(day);
  return `${weekdayNames[weekdayOf(day) - 1]}, ${monthNames[date.month - 1]} ${date.day}, ${date.year}`;
}

/** Takes a month such as 2027-01. */
export function firstDayOf(given: string): number {
  const [, year, month] = /^(\d{4})-(\d\d?)$/.exec(given) ?? [];
  const date = { year: Number(year), month: Number(month), day: 1 };
  if (year && dateExists(date)) return dayNumber(date);
  throw wrong(`"${given.slice(0, 40)}" is not a month. Write one such as 2027-01.`);
}

export function monthLines(month: number, today: number, whens: readonly string[]): string[] {
  const [start, end] = [monthStart(month), monthStart(month + 1)];
  const row = (cells: string[]): string => `|${cells.map((cell) => cell.padEnd(9)).join('|')}|`;
  const rule = row(weekdayNames.map(() => '-'.repeat(9)));
  const has = (day: number, permanent: boolean): boolean =>
    whens.some((when) => isPermanent(when) === permanent && isDue(when, day));

  const lines = [
    `${monthNames[dateOf(start).month - 1]} ${dateOf(start).year}`.toUpperCase().padStart(42),
    row([6, 0, 1, 2, 3, 4, 5].map((index) => weekdayNames[index] ?? '')),
    rule,
  ];
  for (let sunday = start - (weekdayOf(start) % 7); sunday < end; sunday += 7) {
    const cells = (text: (day: number) => string): string =>
      row(
        weekdayNames.map((_, index) =>
          sunday + index >= start && sunday + index < end ? text(sunday + index) : '',
        ),
      );
    lines.push(
      cells((day) => `${day === today ? '*' : ' '}${isoDate(day).slice(-2)} ${has(day, true) ? 'PERM' : ''}`),
      cells((day) => (has(day, false) ? '    NOTES' : '')),
    );
  }
  return [...lines, rule];
}
