import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  checkCountries,
  createCalendars,
  defaultCalendars,
  describe,
  describeCalendars,
  formatInstant,
  loadPublicHolidays,
  needsPublicHolidays,
  nextRun,
  planSchedule,
  readOptions,
  ScheduleError,
  scheduleOptions,
  Words,
  withTimeOfDay,
} from './index.ts';
import { planSchema } from './schemas.ts';
import { calendarSettings } from './settings.ts';

const holidays = await loadPublicHolidays();
const cases = JSON.parse(readFileSync(new URL('cases.json', import.meta.url), 'utf8'));
const wednesday = '2027-01-13T10:00:00Z';
const site = (keys = {}, zone = 'UTC') => createCalendars(calendarSettings.parse(keys), zone, holidays);
const usual = site({ ranges: { holiday: ['2027-01-14', '2027-11-25 to 2027-11-26'] } });
const iso = (run) => new Date(run).toISOString().replace('.000', '');

function plan(text, calendars = usual, now = wednesday) {
  const planned = planSchedule(readOptions(new Words(text), scheduleOptions, {}), Date.parse(now), calendars);
  return planSchema.parse(JSON.parse(JSON.stringify(planned)));
}

function runs(planned, count, calendars = usual) {
  const found = [];
  while (found.length < Math.min(count, planned.schedule.runs ?? count)) {
    const run = nextRun(planned, found.at(-1) ?? 0, calendars);
    if (run === undefined) break;
    found.push(run);
  }
  return found.map(iso);
}

/** Times as `mm-ddThh:mm` in 2027, or with their year. A closing `end` says that there are no more. */
function expectRuns(text, expected, calendars = usual, now = wednesday) {
  const times = expected.split(' ');
  const found = runs(plan(text, calendars, now), times.length, calendars).map((run) =>
    run.replace(/^2027-|(:00)?Z$/g, ''),
  );
  expect(found).toEqual(times.filter((time) => time !== 'end'));
}

test.each(cases)(
  '$options, entered $now in $zone',
  ({ options, now, zone, next, runs: expected, refused }) => {
    const calendars = defaultCalendars(zone, holidays);
    if (refused) expect(() => plan(options, calendars, now)).toThrow(ScheduleError);
    else expect(runs(plan(options, calendars, now), next, calendars)).toEqual(expected);
  },
);

test.each([
  ['', '01-13T10:00:05 end'],
  ['from 01/14', '01-14T10:00 end'],
  ['on wed', '01-13T10:00:05 end'],
  ['on thu again weekly', '01-14T10:00 01-21T10:00'],
  ['at 9 on wed', '01-20T09:00 end'],
  ['at 9 from 01/14 on mon', '01-18T09:00 end'],
  ['(at :00:01 every 1 on mon- fri again weekly)', '01-13T10:00:01 01-13T11:00:01'],
  ['at 9 to 11 every 1', '01-14T09:00 01-14T10:00 01-14T11:00 end'],
  ['at 9 to 11 again hourly', '01-13T11:00 01-14T09:00'],
  ['at 9:30 again hourly', '01-13T10:30 01-13T11:30'],
  ['at 23 on fri again hourly', '01-15T23:00 01-22T00:00'],
  ['fromt 23 to 11 every 4 again daily', '01-13T11:00 01-13T23:00 01-14T03:00'],
  ['fromt 23 to 6 every :30 again daily until 01/13', '01-13T23:00 01-13T23:30 end'],
  ['at 19 on fri again weekend', '01-16T19:00 01-17T19:00 01-23T19:00'],
  ['at 9 on wed again bi weekly', '01-20T09:00 02-03T09:00'],
  ['at 9 on mon from 02/01 again monthly', '02-01T09:00 03-01T09:00 04-05T09:00'],
  ['at 9 on fri for 2', '01-15T09:00 01-22T09:00 end'],
  ['at 9 from sat again daily during three', '01-16T09:00 01-17T09:00 02-01T09:00'],
  ['at 9 again daily during jan from 01/30/27', '01-30T09:00 01-31T09:00 end'],
  ['at 9 from 5 mon m again monthly', '03-29T09:00 05-31T09:00 08-30T09:00'],
  ['at 9 from f b jan again monthly', '02-01T09:00 03-01T09:00'],
  ['at 9 from l b q again qtrly', '03-31T09:00 06-30T09:00'],
  ['at 9 from 2 wed m', '02-10T09:00 end'],
  ['at 11 from 2 wed m', '01-13T11:00 end'],
  ['at 9 from 2 tue jan again yearly', '2028-01-11T09:00 2029-01-09T09:00'],
  ['at 9 again daily until fri', '01-14T09:00 01-15T09:00 end'],
  ['at 9 from 12/31/41 again yearly', '2041-12-31T09:00 2042-12-31T09:00'],
  ['at 9 from 01/15 again daily roll next', '01-15T09:00 01-18T09:00 01-19T09:00'],
  ['again hourly inside third', '01-14T00:00 01-14T01:00'],
  ['at 6 again hourly inside third', '01-14T00:00 01-14T01:00'],
  ['outside first', '01-13T16:00 end'],
  ['inside holiday', '01-14T00:00 end'],
  ['at 10 again daily inside holiday', '01-14T10:00 11-25T10:00 11-26T10:00 end'],
  ['at 9 again daily outside holiday', '01-15T09:00'],
  ['at 0 every :00:01 again daily from 11/25 outside holiday', '11-27T00:00 11-27T00:00:01'],
  ["cron '0 9 13 * fri' for 3", '01-15T09:00 01-22T09:00 01-29T09:00 end'],
  ["cron '0 9 */2 * fri'", '01-15T09:00 01-29T09:00 02-05T09:00'],
  ["cron '0 9 * * 1-5,3,sat-sun'", '01-14T09:00 01-15T09:00 01-16T09:00 01-17T09:00'],
  ['cron @monthly from 05/01 roll prev', '04-30T00:00 06-01T00:00'],
])('"%s" runs at %s', (text, expected) => expectRuns(text, expected));

test.each([
  ['at 25:00', /"25:00".*AT.*23:59:59/],
  ['at', /end too soon.*AT/],
  ['soon', /"soon".*AT, FROMTIME/],
  ['on mon-fry', /"mon-fry".*MON-FRI/],
  ['from 01/01/42', /"01\/01\/42".*00 to 41/],
  ['from 02/29', /"02\/29".*2027/],
  ['from 5 mon feb', /5 MON FEB names no day/],
  ['from 0 b m', /"0".*FROM/],
  ['again often', /"often".*HOURLY/],
  ['again bi hourly', /"hourly".*AGAIN BI/],
  ['again 0 days', /"0".*DAYS.*1 to 999/],
  ['every 0', /"0".*EVERY/],
  ['at 9 to 10', /TOTIME/],
  ['on mon again weekend', /ON cannot go with AGAIN WEEKEND/],
  ['inside first outside third', /INSIDE cannot go with OUTSIDE/],
  ['inside lunch', /"LUNCH".*FIRST, SECOND, THIRD, HOLIDAY/],
  ['zone Mars/Olympus', /"Mars\/Olympus".*ZONE/],
  ['calendar de-xx', /"DE-XX".*CALENDAR/],
  ["cron '0 9 * *", /quote/],
  ["cron '0 9 * *'", /five fields/],
  ["cron '61 9 * * *'", /"61".*minute/],
  ["cron 'H5 9 * * *'", /"H5".*minute/],
  ['at 9 cron @daily', /AT cannot go with CRON/],
  ["cron '0 9 30 2 *'", /no run/],
  ['at 9 again daily inside third', /no run/],
  ['at 9 from 01/13', /no run/],
  ['from 25 b m again monthly calendar us', /no run/],
  ['at 9 from 9999-12-31 on mon', /no run/],
])('"%s" is refused with %s', (text, message) => {
  expect(() => plan(text)).toThrow(ScheduleError);
  expect(() => plan(text)).toThrow(message);
});

test.each([
  { at: 86_400 },
  { at: 1.5 },
  { on: [] },
  { on: [8] },
  { again: { unit: 'DAILY', count: 3 } },
  { during: { kind: 'month', month: 13 } },
  { from: { kind: 'described', ordinal: 1, unit: 'weekday' } },
  { zone: '' },
  { cron: '' },
])('the structured schedule %j is refused', (schedule) =>
  expect(() => planSchedule(schedule, 0, usual)).toThrow(ScheduleError),
);

test('a start without a time is prompt in a repeated hour, and just before midnight', () => {
  expectRuns('', '11-07T06:30:05 end', site({}, 'America/New_York'), '2027-11-07T06:30:00Z');
  expectRuns('again daily', '01-14T00:00:03 01-15T00:00:03', usual, '2027-01-13T23:59:58Z');
});

test.each([
  ['at 0 every :00:01 again daily', '9000-01-01T00:00:01Z'],
  ['at 0:30 again hourly', '9000-01-01T00:30:00Z'],
  ['at 9 from 01/01/27 again 5 bdays', '9000-01-03T09:00:00Z'],
])('"%s" is found thousands of years on', (text, expected) => {
  expect(iso(nextRun(plan(text), Date.UTC(9000, 0, 1), usual))).toBe(expected);
});

test('a new time of day keeps the days of the cycle', () => {
  const delayed = (text) =>
    runs(withTimeOfDay(plan(text), 12 * 3600, Date.parse('2027-01-15T10:00Z'), usual), 2);
  expect(delayed('at 9 from 01/14 again 3 days')).toEqual(['2027-01-17T12:00:00Z', '2027-01-20T12:00:00Z']);
  expect(delayed("cron '5 9 * * 1'")).toEqual(['2027-01-18T12:00:00Z', '2027-01-25T12:00:00Z']);
  expect(delayed('at 9:30 again hourly')).toEqual(['2027-01-15T12:00:00Z', '2027-01-15T13:00:00Z']);
  expect(() => delayed('at 11')).toThrow(/no run/);
});

test('a plan whose range the site has dropped says so', () => {
  expect(() => nextRun(plan('at 9 again daily outside holiday'), 0, site())).toThrow(/"HOLIDAY"/);
});

test.each([
  [
    'at 6 again bdaily until 06/30 zone Europe/Berlin',
    'Runs at 06:00 on every business day, until 2027-06-30 (Europe/Berlin).',
  ],
  ['at 23:59:59', 'Runs once at 23:59:59 on 2027-01-13.'],
  [
    'at 18 from l b m again monthly',
    'Runs at 18:00 on the last business day of every month, from 2027-01-29.',
  ],
  [
    'at 17 to 6 every :15 on mon-fri again bi weekly',
    'Runs every 15 minutes from 17:00 to 06:00 the next day on Monday to Friday of every other week.',
  ],
  ['again hourly inside third for 1', 'Runs every hour from 00:00, only inside THIRD, for 1 run.'],
])('"%s" is put in a sentence', (text, sentence) => expect(describe(plan(text))).toBe(sentence));

test('an instant is shown on the clock of its zone', () => {
  expect(formatInstant(Date.parse('2027-01-16T04:00:00.900Z'), 'America/New_York')).toBe(
    'FRI 01/15/27 23:00:00',
  );
});

test("a site's own week, quarters, shifts and calendars decide the runs", () => {
  const own = site({
    businessDays: 'Sun-Thu',
    quarters: 'apr 6',
    shifts: { night: { from: '23:00', to: '05:59:59' }, rest: 'fri sat' },
    ranges: { freeze: { from: '2027-01-14 12:00', to: '01/16/27' } },
    calendars: { bank: { country: 'us', dates: ['2027-01-14'] }, plant: ['2027-01-17'] },
    startDelay: '5m',
  });
  expectRuns('at 9 again bdaily calendar bank', '01-17T09:00 01-19T09:00', own);
  expectRuns('at 9 again qtrend', '04-05T09:00 07-05T09:00 10-05T09:00 2028-01-05T09:00', own);
  expectRuns('at 9 from f 4q', '2028-01-06T09:00 end', own);
  expectRuns('at 1 every 5 again daily inside night', '01-14T01:00 01-15T01:00', own);
  expectRuns('at 9 again daily outside freeze', '01-14T09:00 01-17T09:00', own);
  expectRuns('inside rest', '01-15T00:00 end', own);
  expectRuns('', '01-13T10:05 end', own);
  expect(
    ['plant', 'bank', 'DE', undefined].map((calendar) => needsPublicHolidays({ calendar }, own.settings)),
  ).toEqual([false, true, true, false]);
  expect(describeCalendars(own)).toEqual(
    expect.arrayContaining([
      'BUSINESS DAYS: MON-THU,SUN',
      'QUARTER 4: starts January 6',
      'SHIFT NIGHT: 23:00:00 through 05:59:59, MON-SUN',
      'RANGE FREEZE: 2027-01-14 12:00:00 through 2027-01-16 23:59:59',
    ]),
  );
});

test('regional holidays and those of several days count', () => {
  expectRuns('at 9 from 01/06/28 again bdaily calendar DE-BY', '2028-01-07T09:00');
  expectRuns('at 9 from 01/01/28 again bdaily calendar RU', '2028-01-10T09:00');
});

test.each([
  [{ businessDays: [] }, /days of the week/],
  [{ quarters: ['01/01', '07/01', '04/01', '10/01'] }, /in order/],
  [{ shifts: { day: '8-25' } }, /25/],
  [{ ranges: { off: ['12/25'] } }, /year/],
  [{ ranges: { off: ['2027-12-25 to 2027-12-01'] } }, /later end/],
  [{ ranges: { first: ['2027-12-25'] } }, /both a shift and a range/],
  [{ calendars: { bank: { country: 'zz' } } }, /"ZZ"/],
])('the site keys %j are refused', (keys, message) =>
  expect(() => checkCountries(site(keys))).toThrow(message),
);
