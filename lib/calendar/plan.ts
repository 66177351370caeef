/** Fixes what a schedule leaves to the moment of its entry: its time, its first day and its last. */
import { readCron } from './cron.ts';
import { cycleDays } from './cycle.ts';
import { dayMax, dayOfIso, isoDate, monthOf, monthStart, seekDay, weekdayOf, weekdays } from './days.ts';
import { dayWithin, occurrence, periodWith, resolveDay, spanOf } from './named-days.ts';
import { checkSchedule } from './rules.ts';
import { nextRun, runOn, type Setting, settingOf, skipsMax, startOn, type Timing } from './runs.ts';
import {
  type DescribedDay,
  type Plan,
  recurringDay,
  recursByQuarter,
  repeatOf,
  type Schedule,
  ScheduleError,
} from './schedule.ts';
import type { Calendars } from './site/calendars.ts';
import { months } from './site/periods.ts';
import { formatDay } from './text/format.ts';
import { formatSchedule } from './text/options.ts';

/** A schedule at its entry. */
interface Entry extends Timing, Setting {
  readonly enteredAt: number;
  readonly today: number;
}

const dailyUnits = new Set(['HOURLY', 'DAILY', 'BDAILY', 'WEEKEND']);

function noRun(schedule: Schedule): ScheduleError {
  return new ScheduleError(
    `${formatSchedule(schedule)} has no run in the future: give a later date or time, or options that some day meets`,
  );
}

function repeats(schedule: Schedule): boolean {
  return schedule.cron !== undefined || repeatOf(schedule) !== undefined;
}

/** Whether the day is still to come. A request that repeats over days joins a window that is open. */
function isOpen(entry: Entry, day: number): boolean {
  const least = Math.floor(entry.enteredAt / 1000) + 1;
  if (repeats(entry.schedule)) return runOn(entry, entry.zone, day, least) < Infinity;
  return startOn(entry, entry.zone, day) >= least;
}

function firstOpenDay(entry: Entry): number {
  const { schedule, today } = entry;
  const repeat = repeatOf(schedule);
  if (repeat?.unit === 'HOURLY' && schedule.toTime === undefined) return today;

  // Last night's window is joined only where that does not shift the cycle.
  const isSteady =
    repeat?.count === 1 && (dailyUnits.has(repeat.unit) || (repeat.unit === 'WEEKLY' && schedule.on));
  const hasGivenTime = (schedule.fromTime ?? schedule.at) !== undefined;
  if (isSteady && hasGivenTime && isOpen(entry, today - 1)) return today - 1;
  return isOpen(entry, today) ? today : today + 1;
}

/** The first day of the month or quarter in which a recurring described day starts. */
function recurringAnchor(entry: Entry, described: DescribedDay): number {
  const { period } = described;
  const isNamed =
    (period?.kind === 'month' && period.month) || (period?.kind === 'quarter' && period.quarter);
  const span = isNamed
    ? occurrence(period, entry.today, entry)
    : periodWith(described, entry.today, firstOpenDay(entry), entry);
  if (period?.kind !== 'quarter' || recursByQuarter(entry.schedule)) return span.first;

  const day = dayWithin(span, described, entry.business);
  if (day !== undefined && dayWithin(spanOf(months, monthOf(day)), described, entry.business) === day)
    return monthStart(monthOf(day));
  throw new ScheduleError(
    `FROM ${formatDay(described)} cannot be found again in each month: use AGAIN QTRLY, or count within M`,
  );
}

/** The day that FROM names, and the day from which the cycle then counts. */
function resolveFrom(entry: Entry): { from: number; anchor: number } | undefined {
  const { schedule, today } = entry;
  if (!schedule.from) return undefined;

  const described = recurringDay(schedule);
  if (described) {
    const anchor = recurringAnchor(entry, described);
    return { anchor, from: cycleDays(schedule, anchor, entry)(anchor) };
  }
  const mayBeToday = schedule.from.kind !== 'weekday' && (repeats(schedule) || isOpen(entry, today));
  const from = resolveDay(schedule.from, 'FROM', today, mayBeToday ? today : today + 1, entry);
  return { from, anchor: from };
}

function nextOnDay({ on }: Schedule, day: number): number {
  return on ? seekDay(day, 1, (each) => on.includes(weekdayOf(each))) : day;
}

/** Without FROM, a cycle counts from its first run. */
function firstRunDay(entry: Entry, least: number): number {
  const { schedule } = entry;
  // Friday is no day of a weekend, so ON FRI must not put off one that has begun.
  const day = schedule.again?.unit === 'WEEKEND' ? least : nextOnDay(schedule, least);
  return schedule.on && schedule.again?.unit === 'BDAYS' ? day : cycleDays(schedule, day, entry)(day);
}

/** `notBefore` is the day of a default start. */
function planDays(entry: Entry, notBefore = -Infinity): Plan {
  const { schedule, today, enteredAt, time, startsAt } = entry;
  const { during, until, zone } = schedule;
  const given = resolveFrom(entry);
  if (given && given.from > dayMax) throw noRun(schedule);

  const base = Math.max(today, given?.from ?? today);
  const period = during && during.kind !== 'weeks' ? occurrence(during, base, entry) : undefined;
  const least = given?.anchor ?? Math.max(firstOpenDay(entry), notBefore, period?.first ?? -Infinity);
  const anchor = given && repeats(schedule) ? least : firstRunDay(entry, least);
  if (anchor > dayMax) throw noRun(schedule);

  const from = period ? Math.max(period.first, given?.from ?? -Infinity) : given?.from;
  const last = Math.min(
    until ? resolveDay(until, 'UNTIL', today, base, entry) : Infinity,
    period ? period.end - 1 : Infinity,
  );
  return {
    schedule,
    enteredAt,
    time,
    anchor: isoDate(anchor),
    ...(zone !== undefined && { zone }),
    ...(startsAt !== undefined && { startsAt }),
    ...(period && period.first > anchor && { earliest: isoDate(period.first) }),
    ...(from !== undefined && { from: isoDate(from) }),
    ...(last <= dayMax && { until: isoDate(last) }),
  };
}

function firstAllowed({ schedule, skip }: Entry, instant: number): number {
  let found = instant;
  for (let skips = 0; skips < skipsMax && found < Infinity; skips++) {
    if (skip(found) === found) return found;
    found = skip(found);
  }
  throw noRun(schedule);
}

/** Without AT, a request starts after the site's delay if it runs today, and otherwise at the time of its entry. */
function planDefaultTime(entry: Entry, calendars: Calendars): Plan {
  const { zone, enteredAt, schedule } = entry;
  const now = Math.floor(enteredAt / 1000);
  const soon = now + Math.max(1, calendars.settings.startDelay);
  const start = firstAllowed(entry, soon);
  const prompt = planDays({ ...entry, time: zone.time(start), startsAt: start * 1000 }, zone.day(start));
  const first = nextRun(prompt, enteredAt, calendars);
  if (first !== undefined && zone.day(first / 1000) === zone.day(start)) return prompt;

  const day = first === undefined ? dayOfIso(prompt.anchor) : zone.day(first / 1000);
  const allowed = firstAllowed(entry, Math.max(now, zone.instant(day, zone.time(now))));
  return planDays({ ...entry, time: zone.time(allowed) }, schedule.from ? undefined : zone.day(start));
}

function withRun(plan: Plan, calendars: Calendars): Plan {
  if (nextRun(plan, plan.enteredAt, calendars) === undefined) throw noRun(plan.schedule);
  return plan;
}

/** Throws ScheduleError for a wrong value, a forbidden combination, or a schedule with no run after `enteredAt`. */
export function planSchedule(given: Schedule, enteredAt: number, calendars: Calendars): Plan {
  checkSchedule(given);
  const schedule = given.on
    ? { ...given, on: weekdays.filter((day) => given.on?.includes(day)) }
    : { ...given };
  const setting = settingOf(schedule, calendars);
  const time = schedule.cron === undefined ? (schedule.fromTime ?? schedule.at) : 0;
  const entry = {
    ...setting,
    schedule,
    enteredAt,
    today: setting.zone.day(Math.floor(enteredAt / 1000)),
    time: time ?? 0,
  };
  return withRun(time === undefined ? planDefaultTime(entry, calendars) : planDays(entry), calendars);
}

/** The same days and cycle at a new time of day, from `now` on. Throws ScheduleError if that leaves no run. */
export function withTimeOfDay(plan: Plan, seconds: number, now: number, calendars: Calendars): Plan {
  checkSchedule({ at: seconds });
  const { startsAt: _startsAt, ...kept } = plan;
  const { fromTime: _fromTime, ...schedule } = plan.schedule;
  if (schedule.cron === undefined) schedule.at = seconds;
  else {
    const times = [seconds % 60, Math.floor(seconds / 60) % 60, Math.floor(seconds / 3600)];
    schedule.cron = [...times, ...readCron(schedule.cron).fields.slice(3)].join(' ').replace(/^0 /, '');
  }

  const changed: Plan = { ...kept, schedule, time: seconds, enteredAt: now };
  if (schedule.again?.unit === 'HOURLY' && schedule.toTime === undefined) {
    const today = settingOf(schedule, calendars).zone.day(Math.floor(now / 1000));
    changed.earliest = isoDate(Math.max(today, dayOfIso(plan.earliest ?? plan.anchor)));
  }
  return withRun(changed, calendars);
}
