import { expect, test } from 'vitest';
import { Simulation } from '../../../test/scheduler/simulation.ts';

const nightly = 'at 22:00 again daily';

test.each([
  ['', ['R skipped for OUTAGE 1 22:00', 'R skipped for OUTAGE 2 22:00', 'R skipped for OUTAGE 3 22:00']],
  ['catchup last', ['R skipped for OUTAGE 1 22:00', 'R skipped for OUTAGE 2 22:00', 'R started 3 22:00']],
  ['catchup all', ['R started 1 22:00', 'R started 2 22:00', 'R started 3 22:00']],
])('after an outage of three nights, a request with "%s" does %j', (options, expected) => {
  const night = new Simulation({ R: `${nightly} ${options}` }).outageUntil('4 08:00');
  while (night.records.get('R').run) night.end('R');
  expect(night.told).toEqual(expected);
});

test.each([
  ['', '2 22:01', 'R started 2 22:00'],
  ['', '2 22:03', 'R skipped for BUSY 2 22:00'],
  ['within 01:00:00', '2 22:59', 'R started 2 22:00'],
  ['within *', '3 21:00', 'R started 2 22:00'],
])('with "%s", a slot behind a run that ends at %s gives %s', (options, time, expected) => {
  const night = new Simulation({ R: `${nightly} ${options}` }).runUntil(time).end('R');
  expect(night.told).toEqual(['R started 1 22:00', expected]);
});

test.each([
  ['COMPLETED', 0, 1],
  ['COMPLETED', 8, 3],
  ['ABENDED', 0, 3],
  ['CANCELLED', 0, 1],
  ['UNKNOWN', 0, 1],
])('with RETRY 2, jobs that end %s with code %i are started %i times', (result, returnCode, expected) => {
  const night = new Simulation({ R: `${nightly} retry 2` });
  for (const time of ['1 22:01', '1 22:02', '1 22:03', '1 22:04']) {
    if (night.runUntil(time).records.get('R').run) night.end('R', returnCode, result);
  }
  expect(night.told).toHaveLength(expected);
});

test.each([
  ['deadline 01:00:00', '1 22:59', []],
  ['deadline 01:00:00', '1 23:30', ['R late 1 22:00']],
  ['deadline at 06:00', '2 05:59', []],
  ['deadline at 06:00', '2 07:00', ['R late 1 22:00']],
])('with "%s", a run that ends at %s alerts %j', (options, time, expected) => {
  expect(new Simulation({ R: `${nightly} ${options}` }).runUntil(time).end('R').told.slice(1)).toEqual(
    expected,
  );
});

test.each([
  ['', 0, true],
  ['', 4, false],
  ['maxrc 4', 4, true],
  ['maxrc 4', 8, false],
])('a successor with "%s" starts after code %i: %s', (options, returnCode, expected) => {
  const night = new Simulation({ TOP: nightly, NEXT: `after top ${options}` })
    .runUntil('1 22:10')
    .end('TOP', returnCode);
  expect(Boolean(night.records.get('NEXT').run)).toBe(expected);
});

test('a held request skips its slots, and FOR counts them', () => {
  const night = new Simulation({ R: `${nightly} for 2` })
    .change('R', (revision) => revision.hold('by hand'))
    .runUntil('4 12:00');
  expect(night.told).toEqual(['R skipped for HELD 1 22:00', 'R skipped for HELD 2 22:00']);
});
