/** A schedule as written, and as planned. Both are plain JSON. Times of day and durations are seconds. */
import { Refusal } from '../platform/refusal.ts';

/** Monday is 1. */
export type Weekday = 1 | 2 | 3 | 4 | 5 | 6 | 7;

/** A month or quarter without a number is the current one. */
export type Period =
  | { kind: 'weeks'; count: number }
  | { kind: 'month'; month?: number }
  | { kind: 'quarter'; quarter?: number };

export const dayUnits = ['day', 'weekend', 'week', 'business', 'weekday'] as const;

/** A day by its place in a period, such as the last business day of the quarter. */
export interface DescribedDay {
  kind: 'described';
  /** -1 is the last. */
  ordinal: number;
  unit: (typeof dayUnits)[number];
  weekday?: Weekday;
  period?: Period;
}

export interface DateDay {
  kind: 'date';
  year?: number;
  month: number;
  day: number;
}

export type Day = DateDay | { kind: 'weekday'; weekday: Weekday } | DescribedDay;

export const intervalUnits = [
  'HOURLY',
  'DAILY',
  'BDAILY',
  'WEEKLY',
  'WEEKEND',
  'MONTHLY',
  'QTRLY',
  'YEARLY',
  'MONTHEND',
  'QTREND',
  'DAYS',
  'BDAYS',
] as const;

export interface Interval {
  unit: (typeof intervalUnits)[number];
  /** BI is 2. */
  count: number;
}

/** Each field is the option of that name. */
export interface Schedule {
  at?: number;
  fromTime?: number;
  toTime?: number;
  every?: number;
  from?: Day;
  until?: Day;
  on?: Weekday[];
  again?: Interval;
  during?: Period;
  /** FOR. */
  runs?: number;
  inside?: string;
  outside?: string;
  zone?: string;
  calendar?: string;
  roll?: 'NEXT' | 'PREV';
  cron?: string;
}

/** A schedule with all that depended on the moment of entry worked out. Days are ISO dates. */
export interface Plan {
  schedule: Schedule;
  /** No run is at or before this instant. */
  enteredAt: number;
  /** Only if ZONE was given. Otherwise the plan follows the site's zone. */
  zone?: string;
  /** The time of a day's first run. CRON has its own times. */
  time: number;
  /** The day from which the cycle counts. */
  anchor: string;
  /** No day of the cycle before this one is used. */
  earliest?: string;
  /** The instant of a start "as soon as possible", which a time of day cannot name in a repeated hour. */
  startsAt?: number;
  /** The day that FROM or DURING names. */
  from?: string;
  /** The last day that UNTIL and DURING allow. */
  until?: string;
}

/** Its message names the word or option at fault, and what is allowed there. */
export class ScheduleError extends Error {
  override readonly name = 'ScheduleError';
  /** The option at fault, such as UNTIL. Our messages write options in capitals, and name that one first. */
  option = /\b[A-Z]{2,}\b/.exec(this.message.replace(/^"[^"]*"/, ''))?.[0];

  asRefusal(): Refusal {
    return new Refusal('INVALID_ARGUMENT', this.message, { reason: 'SCHEDULE_INVALID', field: this.option });
  }
}

export function notAllowed(word: string, place: string, allowed: string): ScheduleError {
  return new ScheduleError(`"${word.slice(0, 60)}" is not allowed ${place}: give ${allowed}`);
}

export function forbid(holds: unknown, message: string): void {
  if (holds) throw new ScheduleError(message);
}

/** AGAIN, or the repeat that other options imply. Undefined if there is CRON, or one day of runs only. */
export function repeatOf({ again, on, during, runs, until, cron }: Schedule): Interval | undefined {
  if (again || cron !== undefined) return again;
  if (on && (during || runs || until)) return { unit: 'WEEKLY', count: 1 };
  return during && { unit: 'DAILY', count: 1 };
}

export const monthsOfUnit: Partial<Record<Interval['unit'], number>> = { MONTHLY: 1, QTRLY: 3, YEARLY: 12 };

/** FROM, if it is to be worked out again for each period. */
export function recurringDay({ from, again }: Schedule): DescribedDay | undefined {
  const recurs =
    from?.kind === 'described' && from.period?.kind !== 'weeks' && again && monthsOfUnit[again.unit];
  return recurs ? from : undefined;
}

/** Whether the recurring day is counted within quarters rather than months. */
export function recursByQuarter(schedule: Schedule): boolean {
  return recurringDay(schedule)?.period?.kind === 'quarter' && schedule.again?.unit !== 'MONTHLY';
}

/**
 * What CALENDAR does to a schedule. One that runs on most days leaves the holidays out. A weekly or monthly one must say
 * with ROLL where a holiday's run goes, since leaving it out would lose a whole period.
 */
export function calendarUse(schedule: Schedule): 'business days' | 'skips holidays' | 'nothing' | undefined {
  const { calendar, roll, again, on, cron, from, until } = schedule;
  if (calendar === undefined) return undefined;
  if (roll || again?.unit === 'BDAILY' || again?.unit === 'BDAYS') return 'business days';

  const isDaily = ['HOURLY', 'DAILY', 'WEEKEND'].includes(again?.unit ?? '');
  if (cron !== undefined || isDaily || (on?.length ?? 0) > 1) return 'skips holidays';
  return [from, until].some((day) => day && 'unit' in day && day.unit === 'business')
    ? 'business days'
    : 'nothing';
}
