import { expect, test } from 'vitest';
import { splitParm } from './environment.ts';

test.each([
  ['HELLO', 'HELLO', undefined],
  ['12/31/2027', '12/31/2027', undefined],
  ['12/31/2027/', '12/31/2027', undefined],
  ['/UPSI(10000001)', '', '10000001'],
  ['A,B/RPTOPTS(ON), upsi(01)', 'A,B', '01'],
  ['IN/OUT', 'IN/OUT', undefined],
])('of the PARM %s, the program gets "%s"', (parm, text, upsi) => {
  expect(splitParm(parm)).toEqual({ text, upsi });
});
