import { expect, test } from 'vitest';
import { Simulation } from '../../../test/scheduler/simulation.ts';

const daily = (time) => `at ${time} again daily`;
const diamond = { TOP: daily('22:00'), A: 'after top', B: 'after top', J: 'after a after b' };
const overMidnight = { A: daily('22:00'), B: daily('01:00'), J: 'after a,b' };

/**
 * A story's words are times such as `2_22:10`, ends such as `A` (well) or `A!` (badly), and releases such as `+A`.
 * Gives the words after which J started, each with the day of its business date.
 */
function startsOfJ(requests, story) {
  const night = new Simulation(requests);
  const starts = [];
  for (const word of story.split(' ')) {
    if (word.includes('_')) night.runUntil(word.replace('_', ' '));
    else if (word.startsWith('+')) night.release(word.slice(1));
    else night.end(word.replace('!', ''), word.endsWith('!') ? 8 : 0);

    const { run } = night.records.get('J');
    if (run) starts.push(`${word}:${Number(run.round.date.slice(8))}`);
    if (run) night.end('J');
  }
  return starts.join(' ');
}

test.each([
  ['good nights', diamond, '1_22:10 TOP A B 2_22:10 TOP B A', 'B:1 A:2'],
  ['a chain that crosses midnight', diamond, '1_22:10 TOP A 2_03:00 B', 'B:1'],
  ['failures on two nights', diamond, '1_22:10 TOP A! B 2_22:10 TOP A B! 3_22:10 TOP A B', 'B:3'],
  ['a failure, then a good night', diamond, '1_22:10 TOP A! B 2_22:10 TOP A B', 'B:2'],
  ['an extra run', diamond, '1_22:10 TOP A B 2_12:00 +B B 2_22:10 TOP A B 3_22:10 TOP A B', 'B:1 B:2 B:3'],
  ['a repair by release', diamond, '1_22:10 TOP A! B 2_08:00 +A A', 'A:1'],
  ['a repair of the root', diamond, '1_22:10 TOP! 2_08:00 +TOP TOP A B', 'B:1'],
  ['a run again that fails', diamond, '1_22:10 TOP B +B A B!', ''],
  ['either side of midnight', overMidnight, '1_22:10 A 2_01:10 B 2_22:10 A 3_01:10 B', 'B:1 B:2'],
  ['the first failing', overMidnight, '1_22:10 A! 2_01:10 B 2_22:10 A 3_01:10 B', 'B:2'],
  ['the second failing', overMidnight, '1_22:10 A 2_01:10 B! 3_01:10 B A', 'A:2'],
  ['each failing once', overMidnight, '1_22:10 A 2_01:10 B! 2_22:10 A! 3_01:10 B 3_22:10 A 4_01:10 B', 'B:3'],
  [
    'an extra run of the second',
    overMidnight,
    '1_22:10 A 2_01:10 B 2_12:00 +B B 2_22:10 A 3_01:10 B',
    'B:1 B:2',
  ],
  ['an extra run of the first', overMidnight, '1_22:10 A 2_01:10 B 2_12:00 +A A 3_01:10 B A', 'B:1 A:2'],
  ['extra runs of both', overMidnight, '1_22:10 A 2_01:10 B 2_12:00 +A A +B B', 'B:1 B:2'],
  ['a repair next morning', overMidnight, '1_22:10 A! 2_01:10 B 2_08:00 +A A', 'A:1'],
  [
    'a weekly with a daily',
    { D: daily('22:00'), W: 'at 20:00 on wed again weekly', J: 'after d,w' },
    '1_22:10 D 2_22:10 D 3_20:10 W 3_22:10 D 4_22:10 D',
    'W:2',
  ],
  [
    'a weekly with a daily that fails',
    { D: daily('22:00'), W: 'at 20:00 on wed again weekly', J: 'after d,w' },
    '1_22:10 D 2_22:10 D! 3_20:10 W 3_22:10 D',
    'D:3',
  ],
])('a join keeps nights apart through %s', (_name, requests, story, expected) => {
  expect(startsOfJ(requests, story)).toBe(expected);
});

test('a blocked request names the failure, at any distance, until its job is restarted', () => {
  const night = new Simulation({ ...diamond, LAST: 'after j' })
    .runUntil('1 22:10')
    .end('TOP')
    .end('A', 8)
    .end('B');
  expect(night.records.get('J')).toMatchObject({
    status: 'INITIATION_DELAYED',
    blockedBy: ['A'],
    awaited: 'A failed as job 00002 (RC=8)',
  });
  expect(night.records.get('LAST').blockedBy).toEqual(['A']);

  night.end('A');
  expect(night.records.get('A')).toMatchObject({
    status: 'EXECUTION_COMPLETE',
    lastRun: { attempt: 2, jobNumber: 2 },
  });
  expect(night.records.get('J').run.round.date).toBe('2027-03-01');
  expect(night.records.get('LAST')).toMatchObject({ status: 'NOT_PREVIOUSLY_RUN', blockedBy: undefined });
});

test.each([
  ['fails', (night) => night.end('CLOSE', 8), ['REPORT late 1 22:00']],
  [
    'is slow',
    (night) => night.runUntil('2 07:00').end('CLOSE').end('MID').end('REPORT'),
    ['REPORT late 1 22:00'],
  ],
  ['ends in time', (night) => night.end('CLOSE').end('MID').end('REPORT'), []],
])('DEADLINE AT alerts once if the root %s: %j', (_name, happen, expected) => {
  const night = new Simulation({
    CLOSE: daily('22:00'),
    MID: 'after close',
    REPORT: 'after mid deadline at 06:00',
  });
  happen(night.runUntil('1 22:10'));
  expect(night.runUntil('2 21:00').told.filter((line) => line.includes('late'))).toEqual(expected);
});

test('each night that is caught up goes through a slow chain before the next begins', () => {
  const night = new Simulation({ ...diamond, TOP: `${daily('22:00')} catchup all` }).outageUntil('4 12:00');
  const dates = [];
  for (const minute of [1, 2, 3]) {
    night.end('TOP').end('A').runUntil(`4 12:${minute}0`).end('B');
    dates.push(night.records.get('J').run.round.date);
    night.end('J').runUntil(`4 12:${minute}5`);
  }
  expect(dates).toEqual(['2027-03-01', '2027-03-02', '2027-03-03']);
});

test('a round that a slow successor is overtaken in is recorded as skipped', () => {
  const night = new Simulation({ TOP: daily('22:00'), J: 'after top' });
  for (const day of [1, 2, 3]) night.runUntil(`${day} 22:10`).end('TOP');
  expect(night.told.filter((line) => line.startsWith('J'))).toEqual([
    'J started 1 22:10',
    'J skipped for BUSY 2 22:10',
  ]);
});
