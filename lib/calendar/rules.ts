/** What a schedule's values may be, alone and together. They also arrive over gRPC, unread by any grammar. */
import { readCron } from './cron.ts';
import { dateExists, daySeconds, yearMax, yearMin } from './days.ts';
import { type Day, forbid, type Interval, notAllowed, type Period, type Schedule } from './schedule.ts';
import { formatDay } from './text/format.ts';
import { leapYear } from './text/values.ts';

const countMax = 999;
const runsMax = 999_999_999;
const friday = 5;

export const unitsWithoutOn = new Set(['DAILY', 'BDAILY', 'WEEKEND', 'MONTHEND', 'QTREND']);
export const saidByCron = ['at', 'fromTime', 'toTime', 'every', 'on', 'again', 'during'] as const;

function checkRange(value: number | undefined, place: string, least: number, most: number, unit = ''): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw notAllowed(String(value), place, `${least} to ${most}${unit}`);
}

function checkPeriod(period: Period | undefined, option: string, weeksMin: number): void {
  if (period?.kind === 'weeks') checkRange(period.count, `as the weeks of ${option}`, weeksMin, countMax);
  if (period?.kind === 'month') checkRange(period.month, `as the month of ${option}`, 1, 12);
  if (period?.kind === 'quarter') checkRange(period.quarter, `as the quarter of ${option}`, 1, 4);
}

function checkDay(day: Day | undefined, option: string): void {
  if (day === undefined) return;
  if (day.kind === 'date') {
    if (dateExists({ ...day, year: day.year ?? leapYear })) return;
    throw notAllowed(
      formatDay(day),
      `after ${option}`,
      `a day that exists, in a year from ${yearMin} to ${yearMax}`,
    );
  }

  checkRange(day.weekday, `as the weekday of ${option}`, 1, 7);
  if (day.kind === 'weekday') return;
  if (day.ordinal !== -1) checkRange(day.ordinal, `after ${option}`, 1, 366, ', F or L');
  forbid(
    (day.unit === 'weekday') !== (day.weekday !== undefined),
    `${option} must have a weekday if it counts weekdays, and only then`,
  );
  checkPeriod(day.period, option, 0);
}

function checkInterval({ unit, count }: Interval): void {
  if (unit === 'DAYS' || unit === 'BDAYS') checkRange(count, `before ${unit}`, 1, countMax);
  else checkRange(count, `as the count of AGAIN ${unit}`, 1, 2, ' (BI)');
  forbid(count === 2 && (unit === 'HOURLY' || unit === 'YEARLY'), `BI cannot go with ${unit}: leave it out`);
}

function checkValues(schedule: Schedule): void {
  checkRange(schedule.at, 'after AT', 0, daySeconds - 1, ' seconds');
  checkRange(schedule.fromTime, 'after FROMTIME', 0, daySeconds - 1, ' seconds');
  checkRange(schedule.toTime, 'after TOTIME', 0, daySeconds - 1, ' seconds');
  checkRange(schedule.every, 'after EVERY', 1, daySeconds - 1, ' seconds');
  checkRange(schedule.runs, 'after FOR', 1, runsMax);
  checkDay(schedule.from, 'FROM');
  checkDay(schedule.until, 'UNTIL');
  checkPeriod(schedule.during, 'DURING', 1);
  forbid(schedule.on?.length === 0, 'ON has no days: give at least one');
  for (const day of schedule.on ?? []) checkRange(day, 'as a weekday of ON', 1, 7);
  if (schedule.again) checkInterval(schedule.again);
  if (schedule.cron !== undefined) readCron(schedule.cron);
}

function checkCombinations(schedule: Schedule): void {
  const { toTime, every, on, again, runs, inside, outside, cron } = schedule;
  for (const field of saidByCron) {
    forbid(
      cron && schedule[field] !== undefined,
      `${field.toUpperCase()} cannot go with CRON, which gives the days and times itself: leave one out`,
    );
  }

  const hourly = again?.unit === 'HOURLY';
  // The vendor's guide forbids ON with WEEKEND, yet shows this form.
  const fridayWeekend = again?.unit === 'WEEKEND' && on?.every((day) => day === friday);
  forbid(
    on && again && unitsWithoutOn.has(again.unit) && !fridayWeekend,
    `ON cannot go with AGAIN ${again?.unit}: use AGAIN WEEKLY, or leave ON out`,
  );
  forbid(
    hourly && every,
    'EVERY cannot go with AGAIN HOURLY, since each sets the step: use AGAIN DAILY, or leave one out',
  );
  forbid(
    toTime !== undefined && !every && !hourly,
    'TOTIME ends the runs of EVERY or AGAIN HOURLY: add one, or leave it out',
  );
  forbid(
    runs && !(on || again || every || cron),
    'FOR counts repeats: add ON, AGAIN, EVERY or CRON, or leave it out',
  );
  forbid(inside !== undefined && outside !== undefined, 'INSIDE cannot go with OUTSIDE: leave one out');
}

export function checkSchedule(schedule: Schedule): void {
  checkValues(schedule);
  checkCombinations(schedule);
}
