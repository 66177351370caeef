import { expect, test } from 'vitest';
import { readRequestOptions } from '../request/options.ts';
import { planRequest } from '../request/rules.ts';
import { createCalendars, describe, nextRun, spreadCron } from './index.ts';
import { calendarSettings } from './settings.ts';

const settings = calendarSettings.parse({
  calendars: { SHOP: ['2027-12-25', '12/27/2027'], VAGUE: ['02/08/2027'] },
});
const calendars = createCalendars(settings, 'UTC');
const now = Date.parse('2027-12-23T12:00Z');

function planOf(text) {
  const { schedule, options } = readRequestOptions(text);
  return planRequest(schedule, options, now, calendars, 'ANN:R');
}

test.each([
  ["cron '0 22-2 * * *'", '23T22 23T23 24T00 24T01 24T02 24T22'],
  ["cron '0 22-4/3 * * *'", '23T22 24T01 24T04 24T22'],
  ["cron '0 6 * * FRI-MON'", '24T06 25T06 26T06 27T06 31T06'],
  ["cron '0 6 * * 6-1'", '25T06 26T06 27T06 01T06'],
  ["cron '0 6 L-4,L * *'", '27T06 31T06 27T06 31T06 25T06 29T06'],
  ["cron '0 6 * * *' calendar shop", '24T06 26T06 28T06'],
  ['at 6 again daily calendar shop', '24T06 26T06 28T06'],
  ['at 6 on mon-fri again weekly calendar shop', '24T06 28T06'],
])('%s runs at %s', (text, expected) => {
  const plan = planOf(text);
  let time = now;
  const runs = expected.split(' ').map(() => {
    time = nextRun(plan, time, calendars);
    return new Date(time).toISOString().slice(8, 13);
  });
  expect(runs.join(' ')).toBe(expected);
});

test.each([
  ["cron '0 6 1 * MON'", /day of the month OR its weekday/],
  ['at 6 again daily calendar shop', /except on the holidays of calendar SHOP/],
])('the sentence of %s says %s', (text, words) => expect(describe(planOf(text))).toMatch(words));

test.each([
  ['at 6 again monthly calendar shop', /add ROLL NEXT or ROLL PREV/],
  ['at 6 again bdaily calendar vague', /8 February or 2 August: write it as yyyy-mm-dd/],
  ["cron 'H(9-3) * * * *'", /as the minute of CRON/],
])('%s is refused with its remedy', (text, words) => expect(() => planOf(text)).toThrow(words));

test('H and ~ spread schedules by their names, within their ranges, and the same every time', () => {
  const spread = Array.from({ length: 200 }, (_, index) => spreadCron('H/15 2~4 H * THU', `flow-${index}`));
  for (const cron of spread) expect(cron).toMatch(/^(\d|1[0-4])-59\/15 [234] ([1-9]|1\d|2[0-8]) \* THU$/);
  expect(new Set(spread.map((cron) => cron.split(' ')[0])).size).toBe(15);
  expect(spreadCron('H/15 2~4 H * THU', 'flow-7')).toBe(spread[7]);
});
