import { expect, test } from 'vitest';
import { readLists, readStatements } from '../style/statements.ts';
import { filtersOf, operandsOf } from './syntax.ts';

const setting = {
  now: Date.parse('2027-01-04T12:00Z'),
  zone: 'Europe/Berlin',
  filters: { PAY: 'jobname=(PAY* TAX)' },
};
const read = (text) => filtersOf(operandsOf(text), setting);

test.each([
  ["FROM='01/04/27 10:00' FOR 1H30M", '09:00:00.000', '10:29:59.999'],
  ['from 2h to=12:30', '10:00:00.000', '11:30:00.999'],
  ['TO=2027-01-04T08:00Z FOR=1M', '07:59:01.000', '08:00:00.999'],
])('%s is from %s to %s in UTC', (text, since, until) => {
  const { sinceTime, untilTime } = read(text).at(-1);
  expect([sinceTime, untilTime].map((time) => time.toISOString().slice(11, -1))).toEqual([since, until]);
});

test('a time with a Z is of today in UTC, even when it is tomorrow at the site', () => {
  const [{ sinceTime }] = filtersOf(operandsOf('FROM=22:00Z'), {
    ...setting,
    now: Date.parse('2027-01-04T23:30Z'),
  });
  expect(sinceTime).toEqual(new Date('2027-01-04T22:00Z'));
});

test('a word is a named filter if there is one, and text in quotes never is', () => {
  expect(read("pay 'PAY' other").flatMap(({ jobName, text }) => jobName || text || [])).toEqual([
    'PAY*,TAX',
    'PAY',
    'other',
  ]);
  expect(() => read('WTOKEY=1')).toThrow('WTOKEY= is not a keyword');
});

test.each([
  ['* a comment\nCZ.PRINT.MAXRECS = 4000001', 'S line 2: "4000001" is not a whole number from 1 to 4000000'],
  ['CZ.PRINT.PREFX = ALL', 'CZ.PRINT.PREFX is not a statement'],
  ['CZ.DETAIL.MSG.A = JOBN COLOUR', 'COLOUR is not a detail'],
  ['CZ.FILTER.A = A', 'The filter A names itself'],
  ["CZ.FILTER.A = REGEX='(x'", "The syntax is RE2's"],
])('%j is refused with its place', (text, expected) => {
  expect(() => readStatements(text, 'S')).toThrow(expected);
});

test('the lists of commands are read in either case', () => {
  expect(readLists('begin.include\n pay*\n\nBEGIN.EXCLUDE\nA*', 'L')).toEqual({
    include: ['PAY*'],
    exclude: ['A*'],
  });
});
