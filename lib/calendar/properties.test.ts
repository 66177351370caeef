import { CronExpressionParser } from 'cron-parser';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  createCalendars,
  defaultCalendars,
  describe,
  formatSchedule,
  nextRun,
  planSchedule,
  readOptions,
  ScheduleError,
  scheduleOptions,
  Words,
} from './index.ts';
import { intervalUnits } from './schedule.ts';
import { calendarSettings } from './settings.ts';

const seed = 2027;
const hourMs = 3_600_000;
const dayMs = 24 * hourMs;
const between = (min, max) => fc.integer({ min, max });
const some = (fields, requiredKeys = []) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const tagged = (kind, fields, required = []) =>
  some({ kind: fc.constant(kind), ...fields }, ['kind', ...required]);
const weekdays = fc.subarray([1, 2, 3, 4, 5, 6, 7], { minLength: 1 });
const time = fc.oneof(
  between(0, 86_399),
  between(0, 7).map((half) => half * 1800),
  fc.constant(84_600),
);
const interval = fc.constantFrom(...intervalUnits).chain((unit) =>
  some(
    {
      unit: fc.constant(unit),
      count: between(1, unit.endsWith('DAYS') ? 12 : /HOURLY|YEARLY/.test(unit) ? 1 : 2),
    },
    ['unit', 'count'],
  ),
);
const period = fc.oneof(
  tagged('weeks', { count: between(1, 9) }, ['count']),
  tagged('month', { month: between(1, 12) }),
  tagged('quarter', { quarter: between(1, 4) }),
);
const ordinal = fc.constantFrom(-1, 1, 2, 5, 30);
const day = fc.oneof(
  tagged('date', { year: between(2026, 2029), month: between(1, 12), day: between(1, 28) }, ['month', 'day']),
  tagged('weekday', { weekday: between(1, 7) }, ['weekday']),
  tagged('described', { ordinal, unit: fc.constantFrom('day', 'weekend', 'week', 'business'), period }, [
    'ordinal',
    'unit',
  ]),
  tagged('described', { ordinal, unit: fc.constant('weekday'), weekday: between(1, 7), period }, [
    'ordinal',
    'unit',
    'weekday',
  ]),
);
const anyOptions = {
  at: time,
  fromTime: time,
  toTime: time,
  every: time,
  from: day,
  until: day,
  on: weekdays,
  again: interval,
  during: period,
  runs: between(1, 99),
  inside: fc.constant('FIRST'),
  outside: fc.constant('THIRD'),
  zone: fc.constant('Asia/Tokyo'),
  roll: fc.constantFrom('NEXT', 'PREV'),
  cron: fc.constant('0 9 * * 1-5'),
};
const anySchedule = fc
  .subarray(Object.keys(anyOptions))
  .chain((keys) => some(Object.fromEntries(keys.map((key) => [key, anyOptions[key]]))));

/** A zone, and a day on which its clocks change. */
const changes = [
  ['UTC', '2028-02-29'],
  ['America/New_York', '2027-03-14'],
  ['America/New_York', '2027-11-07'],
  ['Europe/Berlin', '2027-10-31'],
  ['Australia/Lord_Howe', '2027-04-04'],
  ['Australia/Lord_Howe', '2027-10-03'],
  ['America/Sao_Paulo', '2018-02-18'],
  ['America/Sao_Paulo', '2018-11-04'],
];
const formats = new Map(
  changes.map(([zone]) => [
    zone,
    new Intl.DateTimeFormat('sv', { timeZone: zone, dateStyle: 'short', timeStyle: 'medium' }),
  ]),
);

function wallOf(instant, zone) {
  return Date.parse(`${formats.get(zone).format(instant).replace(' ', 'T')}Z`);
}

function modelInstant(wall, zone) {
  const guesses = [wall - dayMs, wall + dayMs].map((near) => wall - (wallOf(near, zone) - near));
  return guesses.find((guess) => wallOf(guess, zone) === wall) ?? guesses[0];
}

const weekdayOf = (midnight) => new Date(midnight).getUTCDay() || 7;
const dateOf = (midnight) => new Date(midnight).getUTCDate();
const isBusiness = (midnight) => weekdayOf(midnight) < 6 && dateOf(midnight) !== 5;

/** Walks from FROM a day at a time, counting as a person with a wall calendar would. */
function modelDays({ again: { unit, count }, on, roll }, from, end) {
  const found = new Set();
  const passed = { days: 0, business: 0, weeks: 0, months: 0, quarters: 0 };
  for (let midnight = from; midnight < end + 7 * dayMs; midnight += dayMs) {
    const monthEnd = dateOf(midnight + dayMs) === 1;
    const quarterEnd = monthEnd && new Date(midnight).getUTCMonth() % 3 === 2;
    const sameDate = dateOf(midnight) === dateOf(from) || (monthEnd && dateOf(midnight) < dateOf(from));
    const [fits, counter] = {
      HOURLY: [true, 0],
      DAILY: [true, passed.days],
      DAYS: [true, passed.days],
      BDAILY: [isBusiness(midnight), passed.business],
      BDAYS: [isBusiness(midnight), passed.business],
      WEEKLY: [(on ?? [weekdayOf(from)]).includes(weekdayOf(midnight)), passed.weeks],
      WEEKEND: [weekdayOf(midnight) > 5, passed.weeks],
      MONTHLY: [sameDate, passed.months],
      QTRLY: [sameDate, passed.months / 3],
      YEARLY: [sameDate, passed.months / 12],
      MONTHEND: [monthEnd, passed.months],
      QTREND: [quarterEnd, passed.quarters],
    }[unit];

    let rolled = midnight;
    while (roll && !isBusiness(rolled)) rolled += roll === 'NEXT' ? dayMs : -dayMs;
    const skipsHolidays =
      !roll && !unit.startsWith('B') && (['HOURLY', 'DAILY', 'WEEKEND'].includes(unit) || on?.length > 1);
    if (fits && counter % count === 0 && !(skipsHolidays && dateOf(rolled) === 5)) found.add(rolled);
    passed.days++;
    passed.business += Number(isBusiness(midnight));
    passed.weeks += Number(weekdayOf(midnight) === 7);
    passed.months += Number(monthEnd);
    passed.quarters += Number(quarterEnd);
  }
  return [...found];
}

function modelRuns(schedule, zone, from, now, end) {
  const { at, toTime, every, again, inside, outside } = schedule;
  const runs = [];
  if (again.unit === 'HOURLY' && toTime === undefined) {
    for (let run = modelInstant(from + at * 1000, zone); run < end; run += hourMs)
      if (dateOf(wallOf(run, zone)) !== 5) runs.push(run);
  } else {
    const stepMs = again.unit === 'HOURLY' ? hourMs : (every ?? Infinity) * 1000;
    for (const midnight of modelDays(schedule, from, end).filter((each) => each > now - 3 * dayMs)) {
      const start = modelInstant(midnight + at * 1000, zone);
      const last =
        toTime === undefined
          ? modelInstant(midnight + dayMs, zone) - 1
          : modelInstant(midnight + toTime * 1000 + (toTime < at ? dayMs : 0), zone);
      for (let run = start; run <= Math.max(start, last); run += stepMs) runs.push(run);
    }
  }

  const inShift = (run) =>
    wallOf(run, zone) % dayMs >= 1.25 * hourMs && wallOf(run, zone) % dayMs < 2.75 * hourMs;
  return [...new Set(runs)].filter(
    (run) => run > now && run < end && (!(inside ?? outside) || inShift(run) === Boolean(inside)),
  );
}

function ownRuns(schedule, now, end, calendars) {
  const runs = [];
  try {
    const plan = planSchedule(schedule, now, calendars);
    for (let run = nextRun(plan, now, calendars); run < end; run = nextRun(plan, run, calendars))
      runs.push(run);
  } catch (error) {
    if (!/no run in the future/.test(error.message)) throw error;
  }
  return runs;
}

test('runs equal those of a day-by-day model, across clock changes', () => {
  const fifths = [2017, 2018, 2019, 2026, 2027, 2028, 2029].flatMap((year) =>
    Array.from({ length: 12 }, (_, month) => `${month + 1}/5/${year}`),
  );
  const settings = calendarSettings.parse({ shifts: { small: '01:15-02:45' }, calendars: { fifths } });
  const options = some(
    {
      at: time,
      again: interval,
      on: weekdays,
      every: between(2, 40).map((n) => n * 900),
      toTime: time,
      roll: anyOptions.roll,
    },
    ['at', 'again'],
  );
  const side = fc.constantFrom({}, {}, {}, { outside: 'SMALL' }, { inside: 'SMALL' });

  const property = fc.property(
    options,
    side,
    fc.constantFrom(...changes),
    between(-3, 200),
    between(0, 120),
    (given, filter, [zone, change], daysBack, hoursBack) => {
      const from = Date.parse(change) - daysBack * dayMs;
      const date = {
        kind: 'date',
        year: new Date(from).getUTCFullYear(),
        month: new Date(from).getUTCMonth() + 1,
        day: dateOf(from),
      };
      const hourly = given.again.unit === 'HOURLY';
      const schedule = { ...given, ...filter, from: date, calendar: 'FIFTHS' };
      if (given.again.unit !== 'WEEKLY') schedule.on = undefined;
      if (hourly) Object.assign(schedule, { every: undefined, roll: undefined });
      else if (!given.every) schedule.toTime = undefined;

      const now = Date.parse(change) - hoursBack * hourMs;
      const end = now + (/MONTH|QTR|YEAR/.test(given.again.unit) ? 400 : 20) * dayMs;
      expect(ownRuns(schedule, now, end, createCalendars(settings, zone))).toEqual(
        modelRuns(schedule, zone, from, now, end),
      );
    },
  );
  fc.assert(property, { seed, numRuns: 600 });
});

test('CRON at a clock change runs a fixed hour once, and a star hour by the clock', () => {
  for (const [zone, change] of changes) {
    const [now, end] = [Date.parse(change) - 2 * dayMs, Date.parse(change) + 2 * dayMs];
    const quarterHours = Array.from({ length: 6 * 96 }, (_, index) => now - dayMs + index * 900_000);
    const within = (runs) => [...new Set(runs)].filter((run) => run > now && run < end).sort();
    const fixed = quarterHours.filter((wall) => [0, 1, 2, 23].includes(new Date(wall).getUTCHours()));
    const own = (cron) => ownRuns({ cron }, now, end, defaultCalendars(zone));

    expect(own('*/15 0-2,23 * * *')).toEqual(within(fixed.map((wall) => modelInstant(wall, zone))));
    expect(own('15 * * * *')).toEqual(
      within(quarterHours.filter((run) => wallOf(run, zone) % hourMs === 900_000)),
    );
  }
});

test('CRON agrees with cron-parser away from the hours of clock changes', () => {
  const fields = [
    ['0', '5,35', '*/20', '10-50/15'],
    ['9', '6-18/4', '12,22'],
    ['*', '1', '29', '10-20', 'L', '1,L'],
    ['*', '2', 'jan-jun', '*/3'],
    ['*', '0', '7', '1-5', 'thu,SAT', '5L', '2#3'],
  ].map((choices) => fc.constantFrom(...choices));

  const property = fc.property(
    fc.tuple(...fields),
    fc.constantFrom('UTC', 'America/New_York', 'Asia/Kolkata'),
    between(0, 9000),
    (parts, zone, hours) => {
      const now = Date.UTC(2027, 0, 1) + hours * hourMs;
      const expected = CronExpressionParser.parse(parts.join(' '), { currentDate: now, tz: zone })
        .take(6)
        .map((run) => run.getTime());
      expect(ownRuns({ cron: parts.join(' ') }, now, expected.at(-1) + 1, defaultCalendars(zone))).toEqual(
        expected,
      );
    },
  );
  fc.assert(property, { seed, numRuns: 200 });
});

test('a formatted schedule reads back equal', () => {
  const property = fc.property(some({ ...anyOptions, calendar: fc.constant('DE-BY') }), (schedule) => {
    expect(readOptions(new Words(formatSchedule(schedule)), scheduleOptions, {})).toEqual(schedule);
  });
  fc.assert(property, { seed, numRuns: 500 });
});

test('any mix of options is refused clearly, or has a future run and a sentence', () => {
  const calendars = defaultCalendars('Europe/Berlin');
  const property = fc.property(anySchedule, between(0, 9000), (schedule, hours) => {
    const now = Date.UTC(2027, 0, 1) + hours * hourMs;
    let plan;
    try {
      plan = planSchedule(schedule, now, calendars);
    } catch (error) {
      expect(error).toBeInstanceOf(ScheduleError);
      return;
    }
    expect(nextRun(plan, 0, calendars)).toBeGreaterThan(now);
    expect(describe(plan)).not.toMatch(/undefined|NaN/);
  });
  fc.assert(property, { seed, numRuns: 2000 });
});
