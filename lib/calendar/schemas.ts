/** The shapes of stored schedules and plans. Kept out of index.ts, so that offline commands do not load zod. */
import { z } from 'zod';
import { weekdays } from './days.ts';
import { dayUnits, intervalUnits, type Plan, type Schedule } from './schedule.ts';

const weekday = z.literal(weekdays);
const number = z.int().optional();
const text = z.string().optional();

const period = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('weeks'), count: z.int() }),
  z.object({ kind: z.literal('month'), month: number }),
  z.object({ kind: z.literal('quarter'), quarter: number }),
]);

const day = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('date'), year: number, month: z.int(), day: z.int() }),
  z.object({ kind: z.literal('weekday'), weekday }),
  z.object({
    kind: z.literal('described'),
    ordinal: z.int(),
    unit: z.enum(dayUnits),
    weekday: weekday.optional(),
    period: period.optional(),
  }),
]);

export const scheduleSchema: z.ZodType<Schedule> = z.object({
  at: number,
  fromTime: number,
  toTime: number,
  every: number,
  from: day.optional(),
  until: day.optional(),
  on: z.array(weekday).optional(),
  again: z.object({ unit: z.enum(intervalUnits), count: z.int() }).optional(),
  during: period.optional(),
  runs: number,
  inside: text,
  outside: text,
  zone: text,
  calendar: text,
  roll: z.enum(['NEXT', 'PREV']).optional(),
  cron: text,
});

export const planSchema: z.ZodType<Plan> = z.object({
  schedule: scheduleSchema,
  enteredAt: z.number(),
  zone: text,
  time: z.int(),
  anchor: z.string(),
  earliest: text,
  startsAt: number,
  from: text,
  until: text,
});
