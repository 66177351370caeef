/** Values as the option text that reads back to them. */
import { monthNames, weekdayNames } from '../days.ts';
import type { Day, Interval, Period, Weekday } from '../schedule.ts';
import { wallClock } from '../zone.ts';

const unitWords = { day: '', weekend: 'WE', week: 'W', business: 'B' };

function pad(value: number, digits = 2): string {
  return String(value).padStart(digits, '0');
}

export function formatTime(seconds: number): string {
  return `${pad(Math.floor(seconds / 3600))}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}`;
}

function formatWeekday(weekday: Weekday): string {
  return weekdayNames[weekday - 1]?.slice(0, 3).toUpperCase() ?? String(weekday);
}

/** Such as `MON-WED,FRI`. */
export function formatWeekdays(days: readonly Weekday[]): string {
  const runs: [Weekday, Weekday][] = [];
  for (const day of days) {
    const latest = runs.at(-1);
    if (latest?.[1] === day - 1) latest[1] = day;
    else runs.push([day, day]);
  }
  return runs.map((ends) => [...new Set(ends)].map(formatWeekday).join('-')).join(',');
}

export function formatPeriod(period: Period): string {
  if (period.kind === 'weeks') return pad(period.count, 3);
  if (period.kind === 'quarter') return `${period.quarter ?? ''}Q`;
  if (period.month === undefined) return 'M';
  return monthNames[period.month - 1]?.slice(0, 3).toUpperCase() ?? `month ${period.month}`;
}

export function formatDay(day: Day): string {
  if (day.kind === 'weekday') return formatWeekday(day.weekday);
  if (day.kind === 'date') {
    return day.year === undefined
      ? `${pad(day.month)}/${pad(day.day)}`
      : `${day.year}-${pad(day.month)}-${pad(day.day)}`;
  }
  const unit = day.unit === 'weekday' ? day.weekday && formatWeekday(day.weekday) : unitWords[day.unit];
  return [day.ordinal === -1 ? 'L' : String(day.ordinal), unit, day.period && formatPeriod(day.period)]
    .filter(Boolean)
    .join(' ');
}

export function formatInterval({ unit, count }: Interval): string {
  if (unit === 'DAYS' || unit === 'BDAYS' || count > 2) return `${count} ${unit}`;
  return count === 2 ? `BI ${unit}` : unit;
}

/** Such as `FRI 01/15/27 23:00:00`. */
export function formatInstant(instant: number, zone: string): string {
  const { year, month, day, weekday, seconds } = wallClock(instant, zone);
  return `${formatWeekday(weekday)} ${pad(month)}/${pad(day)}/${pad(year % 100)} ${formatTime(seconds)}`;
}
