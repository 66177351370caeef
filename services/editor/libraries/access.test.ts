import { expect, test } from 'vitest';
import { levelOf, requireManager } from './access.ts';

const barred = { libraries: { allow: [], deny: ['PAY'] } };
const library = (grants) => ({ name: 'PAY', owner: 'ANN', grants });

test.each([
  ['ANN', [], undefined, {}, 'DEFS'],
  ['ANN', [], barred, {}, 'NULL'],
  ['BOB', [], undefined, {}, 'NULL'],
  ['BOB', ['OPERATOR'], undefined, {}, 'NULL'],
  ['BOB', ['ADMIN'], barred, {}, 'DEFS'],
  ['BOB', [], undefined, { '*': 'EXEC' }, 'EXEC'],
  ['BOB', [], undefined, { '*': 'DEFL', BOB: 'NULL' }, 'NULL'],
  ['BOB', [], barred, { BOB: 'DEFL' }, 'NULL'],
])(
  "%s with %j and the profile %j has, in ANN's library with %j, the level %s",
  (name, rights, scope, grants, expected) => {
    expect(levelOf({ kind: 'user', name, rights, scope }, library(grants))).toBe(expected);
  },
);

test('no grant makes a user the manager of a library', () => {
  expect(() =>
    requireManager({ kind: 'user', name: 'BOB', rights: [] }, library({ BOB: 'DEFS' }), 'delete'),
  ).toThrow('Only its owner, ANN, may delete library PAY.');
});
