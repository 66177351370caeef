/** A flow's times: its slots, their business dates, and its deadline. Instants are epoch milliseconds. */
import { dateOf, dayNumber, dayOfIso, isoDate } from '../calendar/days.ts';
import {
  type Calendars,
  forbid,
  instantOf,
  nextRun,
  type Plan,
  type Schedule,
  ScheduleError,
  wallClock,
} from '../calendar/index.ts';
import { readRequestOptions } from '../request/options.ts';
import { planRequest } from '../request/rules.ts';
import type { Flow } from './flow.ts';

const dayMs = 86_400_000;
const cycleDaysMax = 732;

/** Throws ScheduleError. */
export function scheduleOf({ schedule: text, zone }: Pick<Flow, 'schedule' | 'zone'>): Schedule | undefined {
  if (text === undefined) return undefined;
  if (/^\s*([\d*@~]|H[\s(/,])/.test(text)) return { cron: text.trim(), ...(zone && { zone }) };

  const { schedule, options, clear, ...owner } = readRequestOptions(text);
  const [other] = [...Object.keys({ ...options, ...owner }), ...clear];
  forbid(other, `${other?.toUpperCase()} is no option of a flow's schedule: use the flow's own keys`);
  forbid(Object.keys(schedule).length === 0, 'the schedule is empty: give one, or leave the key out');
  forbid(schedule.runs, 'FOR is no option of a flow: end its schedule with UNTIL');
  forbid(
    zone && schedule.zone && zone !== schedule.zone,
    'the schedule and `zone` name different zones: leave one out',
  );
  return { ...schedule, ...(zone && { zone }) };
}

/** Throws ScheduleError. `key` spreads the times of a cron line with `H` or `~`. */
export function planFlow(flow: Flow, key: string, now: number, calendars: Calendars): Plan | undefined {
  const schedule = scheduleOf(flow);
  return schedule && planRequest(schedule, {}, now, calendars, key);
}

export function businessDateOf({ dayStartSeconds }: Flow, instant: number, zone: string): string {
  const clock = wallClock(instant, zone);
  return isoDate(dayNumber(clock) - Number(clock.seconds < dayStartSeconds));
}

export const addDays = (date: string, days: number): string => isoDate(dayOfIso(date) + days);

export function startOfDate({ dayStartSeconds }: Flow, date: string, zone: string): number {
  return instantOf(dateOf(dayOfIso(date)), dayStartSeconds, zone);
}

export function deadlineAfter({ deadline }: Flow, dueAt: number, zone: string): number | undefined {
  if (!deadline?.clock) return deadline && dueAt + deadline.seconds * 1000;
  const day = dayNumber(wallClock(dueAt, zone));
  const sameDay = instantOf(dateOf(day), deadline.seconds, zone);
  return sameDay > dueAt ? sameDay : instantOf(dateOf(day + 1), deadline.seconds, zone);
}

function* slotsAfter(plan: Plan, after: number, calendars: Calendars): Generator<number> {
  for (let slot = nextRun(plan, after, calendars); slot !== undefined; slot = nextRun(plan, slot, calendars))
    yield slot;
}

/** A plan has no slots before it was made. This is one that was made before `time`, and that is in step with it. */
function reachingBack(plan: Plan, time: number, calendars: Calendars): Plan {
  if (time >= plan.enteredAt) return plan;
  const firstSlots = (each: Plan): string => {
    const [first, second, third] = slotsAfter(each, plan.enteredAt, calendars);
    return [first, second, third].join();
  };

  // A cycle such as every other week counts from the day of its entry, so not every earlier day will do.
  const daysBack = Math.ceil((plan.enteredAt - time) / dayMs);
  for (let days = daysBack; days <= daysBack + cycleDaysMax; days++) {
    const earlier = planRequest(plan.schedule, {}, plan.enteredAt - days * dayMs, calendars);
    if (earlier && firstSlots(earlier) === firstSlots(plan)) return earlier;
  }
  throw new ScheduleError('the schedule does not reach back so far: start those runs with `flow run --date`');
}

/** The slots from one business date through another. A flow without a schedule has one at the start of each date. */
export function* slotsOfDates(
  flow: Flow,
  plan: Plan | undefined,
  span: { from: string; to: string },
  zone: string,
  calendars: Calendars,
): Generator<number> {
  if (!plan) {
    for (let date = span.from; date <= span.to; date = addDays(date, 1)) yield startOfDate(flow, date, zone);
    return;
  }
  const [start, end] = [startOfDate(flow, span.from, zone), startOfDate(flow, addDays(span.to, 1), zone)];
  for (const slot of slotsAfter(reachingBack(plan, start - 1000, calendars), start - 1, calendars)) {
    if (slot >= end) return;
    yield slot;
  }
}

/** The flow's last business date before `date`, within a year. */
export function dateBefore(
  flow: Flow,
  plan: Plan | undefined,
  date: string,
  zone: string,
  calendars: Calendars,
): string {
  const usable = plan && reachingBack(plan, startOfDate(flow, addDays(date, -367), zone), calendars);
  for (let days = 1; usable && days <= 366; days++) {
    const earlier = addDays(date, -days);
    const [slot] = slotsOfDates(flow, usable, { from: earlier, to: earlier }, zone, calendars);
    if (slot !== undefined) return earlier;
  }
  return addDays(date, -1);
}
