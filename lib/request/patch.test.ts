import { expect, test } from 'vitest';
import { readRequestOptions } from './options.ts';
import { patched } from './patch.ts';

const changed = (before, change) =>
  patched({ name: 'X', ...readRequestOptions(before) }, readRequestOptions(change)).options;

test.each([
  ['env C=3', { A: '1', B: '2', C: '3' }],
  ['env B=3', { A: '1', B: '3' }],
  ['label team=a', { A: '1', B: '2' }],
  ['clear env env C=3', { C: '3' }],
  ['clear env', undefined],
])('CHANGE (%s leaves the right variables', (change, env) => {
  expect(changed('env A=1 env B=2', change).env).toEqual(env);
});

test('a variable that is given twice is refused', () => {
  expect(() => readRequestOptions('env A=1 env A=2')).toThrow('ENV gives A twice');
});
