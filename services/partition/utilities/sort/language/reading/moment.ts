/** The items that stand for the job's date and the time of day. */
import { type Item, listOf, wrong } from './operands.ts';

/** The job's date as YYYY-MM-DD, and the site's time as hh:mm:ss. */
export interface Moment {
  readonly date: string;
  readonly time: string;
}

const dayMs = 86_400_000;

function dateParts(date: string): Record<string, string> {
  const [year = '', month = '', day = ''] = date.split('-');
  const dayOfYear = (Date.parse(date) - Date.parse(`${year}-01-01`)) / dayMs + 1;
  return { 4: year, Y: year.slice(2), M: month, D: day, J: String(dayOfYear).padStart(3, '0') };
}

function dateText(date: string, order: string, separator: string): string {
  const parts = dateParts(date);
  return [...order].map((letter) => parts[letter]).join(separator);
}

function timeText(time: string, hours: string, separator: string): string {
  const [hour = '', ...rest] = time.split(':');
  if (hours === '24') return [hour, ...rest].join(separator);
  const onDial = String(Number(hour) % 12 || 12).padStart(2, '0');
  return `${[onDial, ...rest].join(separator)} ${Number(hour) < 12 ? 'am' : 'pm'}`;
}

/** The text that `word` stands for, if it is such an item. Its operand, if it has one, is taken from `items`. */
export function takeMoment(word: string, items: Item[], { date, time }: Moment): string | undefined {
  const name = word.replace(/^&/, '');
  if (!/^(DATE([1-4]|=|NS=)?|TIME([1-3]|=|NS=)?)$/.test(name)) return undefined;
  const given = name.endsWith('=') || Array.isArray(items[0]) ? items.shift() : undefined;
  const operand = listOf(given)
    .join('')
    .replace(/'(.)'$/, '$1');

  const numbered = { DATE1: '4MD', DATE2: '4M', DATE3: '4J' }[name];
  if (numbered) return dateText(date, numbered, operand);
  if (name === 'DATE4') return `${date}-${time.replaceAll(':', '.')}`;
  if (/^TIME\d/.test(name))
    return time
      .split(':')
      .slice(0, 4 - Number(name[4]))
      .join(operand);

  const separators = name.includes('NS') ? 0 : 1;
  if (name.startsWith('TIME')) {
    const form = operand || '24:';
    if (!/^(12|24)/.test(form) || form.length !== 2 + separators)
      throw wrong(form, 'a form of time, such as (24:)');
    return timeText(time, form.slice(0, 2), form.slice(2));
  }
  const form = operand || 'MDY/';
  if (!/^[MDY4]{3}/.test(form) || form.length !== 3 + separators)
    throw wrong(form, 'a form of date, such as (MD4/)');
  return dateText(date, form.slice(0, 3), form.slice(3));
}
