import { expect, test } from 'vitest';
import { exported } from './exported.ts';

const request = (name, state, ...after) => ({ definition: { name, options: { after } }, state });

test('an export has the finished requests that live ones follow, and never a cancelled one', () => {
  const all = [
    request('FIRST', 'finished'),
    request('OLD', 'finished'),
    request('PAY', 'cancelled'),
    request('REPORT', 'live', 'SECOND', 'PAY'),
    request('SECOND', 'finished', 'FIRST'),
  ];
  expect(exported(all).map(({ name }) => name)).toEqual(['FIRST', 'REPORT', 'SECOND']);
});
