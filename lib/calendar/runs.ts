/** A plan's next run. */
import { cronRunOn, readCron } from './cron.ts';
import { runDays } from './cycle.ts';
import { dayMax, dayOfIso, daySeconds, hourSeconds, type NextDay, stepUpTo } from './days.ts';
import type { DayRules } from './named-days.ts';
import type { Plan, Schedule } from './schedule.ts';
import type { Calendars } from './site/calendars.ts';
import { type Skip, skipper } from './site/spans.ts';
import { type Zone, zoneNamed } from './zone.ts';

/** How many stretches of time that INSIDE, OUTSIDE or ON rule out a search passes before it gives up. */
export const skipsMax = 5000;

/** The first run that is not before the instant, or Infinity. In seconds. */
type NextInstant = (instant: number) => number;

/** What the site's definitions mean for one schedule. */
export interface Setting extends DayRules {
  readonly zone: Zone;
  readonly skip: Skip;
}

export function settingOf(
  { zone: zoneName, calendar, inside, outside }: Schedule,
  calendars: Calendars,
): Setting {
  const zone = zoneNamed(zoneName ?? calendars.zone);
  const name = inside ?? outside;
  const side = inside === undefined ? 'outside' : 'inside';
  return {
    zone,
    business: calendars.businessDays(calendar),
    quarters: calendars.quarters,
    skip:
      name === undefined
        ? (instant) => instant
        : skipper(calendars.spans(name, side.toUpperCase()), side, zone),
  };
}

export type Timing = Pick<Plan, 'schedule' | 'time' | 'startsAt'>;

export function startOn({ time, startsAt }: Timing, zone: Zone, day: number): number {
  return startsAt !== undefined && zone.day(startsAt / 1000) === day
    ? startsAt / 1000
    : zone.instant(day, time);
}

/** The first of a day's runs that is not before the instant, or Infinity. */
export function runOn(timing: Timing, zone: Zone, day: number, instant: number): number {
  const { cron, every, again, toTime } = timing.schedule;
  if (cron !== undefined) return cronRunOn(readCron(cron), zone, day, instant);

  const start = startOn(timing, zone, day);
  if (start >= instant) return start;
  if (every === undefined && again?.unit !== 'HOURLY') return Infinity;

  const run = stepUpTo(instant, start, every ?? hourSeconds);
  if (toTime === undefined) return run < zone.instant(day + 1, 0) ? run : Infinity;
  const end = zone.instant(toTime < timing.time ? day + 1 : day, toTime);
  return run <= end && run < zone.instant(day + 1, timing.time) ? run : Infinity;
}

function dayByDay(plan: Plan, zone: Zone, days: NextDay): NextInstant {
  return (instant) => {
    // Yesterday's window may still be open.
    for (let day = days(zone.day(instant) - 1); day <= dayMax; day = days(day + 1)) {
      const run = runOn(plan, zone, day, instant);
      if (run < Infinity) return run;
    }
    return Infinity;
  };
}

/** AGAIN HOURLY without TOTIME: one series of elapsed hours, less those on other days. */
function hourByHour(plan: Plan, zone: Zone, days: NextDay, firstDay: number): NextInstant {
  if (firstDay > dayMax) return () => Infinity;
  const start = startOn(plan, zone, firstDay);
  return (instant) => {
    let run = stepUpTo(instant, start, hourSeconds);
    for (let skips = 0; skips < skipsMax; skips++) {
      const day = days(zone.day(run));
      if (day === zone.day(run)) return run;
      if (day > dayMax) break;
      run = stepUpTo(Math.max(run + 1, zone.instant(day, 0)), start, hourSeconds);
    }
    return Infinity;
  };
}

function compile(plan: Plan, calendars: Calendars): NextInstant {
  const { schedule } = plan;
  const setting = settingOf(schedule, calendars);
  const { zone, skip } = setting;
  const earliest = dayOfIso(plan.earliest ?? plan.anchor);
  const days = runDays(schedule, dayOfIso(plan.anchor), earliest, setting);
  const isEndless = schedule.again?.unit === 'HOURLY' && schedule.toTime === undefined;
  const next = isEndless ? hourByHour(plan, zone, days, days(earliest)) : dayByDay(plan, zone, days);
  const end = plan.until ? zone.instant(dayOfIso(plan.until) + 1, 0) : (dayMax + 1) * daySeconds;

  return (instant) => {
    let least = instant;
    for (let skips = 0; skips < skipsMax && least < end; skips++) {
      const run = next(least);
      if (run >= end) break;
      least = skip(run);
      if (least === run) return run;
    }
    return Infinity;
  };
}

const compiled = new WeakMap<Plan, { calendars: Calendars; next: NextInstant }>();

/**
 * The first run strictly after the instant, in milliseconds. Callers count the runs of FOR.
 * Throws ScheduleError if the site no longer has a shift, range or calendar that the plan names.
 */
export function nextRun(plan: Plan, after: number, calendars: Calendars): number | undefined {
  let known = compiled.get(plan);
  if (known?.calendars !== calendars) {
    known = { calendars, next: compile(plan, calendars) };
    compiled.set(plan, known);
  }

  const run = known.next(Math.floor(Math.max(after, plan.enteredAt) / 1000) + 1);
  return run < Infinity ? run * 1000 : undefined;
}
