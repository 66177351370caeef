/** A schedule as the contract's message, and back. `planSchedule` judges the values. */

import {
  type Day,
  dayUnits,
  type Interval,
  intervalUnits,
  type Period,
  type Schedule,
  ScheduleError,
  type Weekday,
  weekdays,
} from '../calendar/index.ts';
import {
  type Day as DayMessage,
  DayUnit,
  IntervalUnit,
  type Period as PeriodMessage,
  Roll,
  Schedule as ScheduleMessage,
} from '../contracts/gen/opsframe/scheduler/v1/schedule.ts';
import { defined } from './definition.ts';

const dayUnitCodes = {
  day: DayUnit.UNSPECIFIED,
  weekend: DayUnit.WEEKEND,
  week: DayUnit.WEEK,
  business: DayUnit.BUSINESS,
  weekday: DayUnit.WEEKDAY,
};

function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new ScheduleError(`the schedule needs ${what}`);
  return value;
}

/** The name whose code it is. Undefined for 0, which every enum leaves unspecified. */
export function nameOfCode<T extends string>(
  codes: Record<T, number>,
  names: readonly T[],
  code: number,
): T | undefined {
  const name = names.find((candidate) => codes[candidate] === code);
  if (name === undefined && code !== 0)
    throw new ScheduleError(`${code} is not the code of any of ${names.join(', ')}`);
  return name;
}

function weekdayFrom(number: number): Weekday {
  return required(weekdays[number - 1], `a weekday from 1 (Monday) to 7, not ${number}`);
}

function periodFrom(message: PeriodMessage): Period {
  const { $case, value } = required(message.kind, 'weeks, a month or a quarter in each period');
  if ($case === 'weeks') return { kind: 'weeks', count: value };
  return $case === 'month'
    ? { kind: 'month', month: value || undefined }
    : { kind: 'quarter', quarter: value || undefined };
}

function dayFrom(message: DayMessage): Day {
  const kind = required(message.kind, 'a date, a weekday or a description in each day');
  if (kind.$case === 'date') return { kind: 'date', ...kind.value };
  if (kind.$case === 'weekday') return { kind: 'weekday', weekday: weekdayFrom(kind.value) };

  const { ordinal, unit, weekday, period } = kind.value;
  return {
    kind: 'described',
    ordinal,
    unit: nameOfCode(dayUnitCodes, dayUnits, unit) ?? 'day',
    weekday: weekday === undefined ? undefined : weekdayFrom(weekday),
    period: period && periodFrom(period),
  };
}

export function scheduleFrom(message: ScheduleMessage = ScheduleMessage.create()): Schedule {
  const { everySeconds, from, until, on, again, during, roll, ...plain } = message;
  const interval: Interval | undefined = again && {
    unit: required(nameOfCode(IntervalUnit, intervalUnits, again.unit), 'a unit in its interval'),
    count: again.count || 1,
  };
  return defined({
    ...plain,
    every: everySeconds,
    from: from && dayFrom(from),
    until: until && dayFrom(until),
    on: on.length > 0 ? on.map(weekdayFrom) : undefined,
    again: interval,
    during: during && periodFrom(during),
    roll: nameOfCode(Roll, ['NEXT', 'PREV'], roll),
  });
}

function periodMessage(period: Period): PeriodMessage {
  if (period.kind === 'weeks') return { kind: { $case: 'weeks', value: period.count } };
  if (period.kind === 'month') return { kind: { $case: 'month', value: period.month ?? 0 } };
  return { kind: { $case: 'quarter', value: period.quarter ?? 0 } };
}

function dayMessage(day: Day): DayMessage {
  if (day.kind === 'date') return { kind: { $case: 'date', value: day } };
  if (day.kind === 'weekday') return { kind: { $case: 'weekday', value: day.weekday } };
  const value = { ...day, unit: dayUnitCodes[day.unit], period: day.period && periodMessage(day.period) };
  return { kind: { $case: 'described', value } };
}

export function scheduleMessage({
  every,
  from,
  until,
  on = [],
  again,
  during,
  roll,
  ...plain
}: Schedule): ScheduleMessage {
  return {
    ...plain,
    everySeconds: every,
    from: from && dayMessage(from),
    until: until && dayMessage(until),
    on: [...on],
    again: again && { unit: IntervalUnit[again.unit], count: again.count },
    during: during && periodMessage(during),
    roll: Roll[roll ?? 'UNSPECIFIED'],
  };
}
