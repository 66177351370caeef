import { expect, test } from 'vitest';
import { jsonText, printable } from '../lib/terminal/output.ts';
import { instant, jobNumber, member } from './values.ts';

const now = Date.parse('2027-01-04T14:00:00Z');

test.each([
  ['90s', 'past', '2027-01-04T13:58:30.000Z'],
  ['2H', 'past', '2027-01-04T12:00:00.000Z'],
  ['1.5d', 'future', '2027-01-06T02:00:00.000Z'],
  ['2027-01-01T08:00+02:00', 'past', '2027-01-01T06:00:00.000Z'],
  ['2027-01-01 08:00:05z', 'past', '2027-01-01T08:00:05.000Z'],
] as const)('%s in the %s is %s', (text, direction, expected) => {
  expect(instant(text, '--since', direction, now).toISOString()).toBe(expected);
});

test('a date alone is local midnight', () => {
  expect(instant('2027-03-02', '--since', 'past')).toEqual(new Date(2027, 2, 2));
});

test.each(['2', 'yesterday', '2027-02-30', '2027-01-01T25:00', '99999999999d', ''])(
  '%j is no time',
  (text) => {
    expect(() => instant(text, '--since', 'past', now)).toThrow(/^--since takes/);
  },
);

test('a job number may have leading zeros, and nothing else', () => {
  expect(jobNumber('00042')).toBe(42);
  for (const text of ['0', '-1', '1e3', '0x10', '4.0', '', '99999999999999999999']) {
    expect(() => jobNumber(text)).toThrow(/job number/);
  }
});

test('an enum member is found in either case, and a miss lists the choices', () => {
  const members = { UNSPECIFIED: 0, HELD: 1, 1: 'HELD', ENDED: 2, UNRECOGNIZED: -1 };
  expect(member(members, 'held', 'state')).toBe(1);
  for (const text of ['1', 'unspecified']) {
    expect(() => member(members, text, 'state')).toThrow('Choose from HELD, ENDED.');
  }
});

test('control characters are shown as escapes, in text and in JSON', () => {
  const text = 'a\x1b[2J\r\x9b\u202eé';
  expect(printable(text)).toBe('a\\x1b[2J\\x0d\\x9b\\u202eé');
  expect(jsonText(text)).toBe('"a\\u001b[2J\\r\\u009b\\u202eé"');
  expect(JSON.parse(jsonText(text))).toBe(text);
});
