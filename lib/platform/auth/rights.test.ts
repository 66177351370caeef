import { expect, test } from 'vitest';
import { hasRight, mayAccess } from './principal.ts';
import { authorize } from './rights-table.ts';
import { hasFunction, mayInQueue, passes } from './scope.ts';

const user = (rights, scope?) => ({ kind: 'user', name: 'ANN', rights, scope });
const service = (name) => ({ kind: 'service', name, rights: [] });

function verdict(principal, path) {
  try {
    authorize(principal, `/opsframe.${path}`);
    return 'admitted';
  } catch (error) {
    return error.reason;
  }
}

test.each([
  [user([]), 'canzlog.v1.CanzlogService/Search', 'admitted'],
  [service('power'), 'canzlog.v1.CanzlogService/Search', 'PERMISSION_DENIED'],
  [user(['SUBMIT', 'HOST']), 'console.v1.ConsoleService/Feed', 'RIGHT_MISSING'],
  [user(['OPERATOR']), 'console.v1.ConsoleService/Feed', 'admitted'],
  [user(['ADMIN']), 'console.v1.ConsoleService/Feed', 'admitted'],
  [service('partition'), 'console.v1.ConsoleService/Ask', 'admitted'],
  [service('power'), 'console.v1.ConsoleService/Ask', 'PERMISSION_DENIED'],
  [user(['ADMIN']), 'console.v1.ConsoleService/Ask', 'PERMISSION_DENIED'],
  [{ ...user([]), name: 'partition' }, 'console.v1.ConsoleService/Ask', 'PERMISSION_DENIED'],
  [service('gateway'), 'command.v1.CommandService/Describe', 'admitted'],
  [user(['ADMIN']), 'power.v1.PowerService/NotInTheTable', 'PERMISSION_DENIED'],
])('%j calling %s is %s', (principal, path, expected) => {
  expect(verdict(principal, path)).toBe(expected);
});

test.each([
  [[], 'ANN', true],
  [['SUBMIT', 'HOST'], 'BOB', false],
  [['OPERATOR'], 'BOB', true],
  [['ADMIN'], 'BOB', true],
])('with %j, access to the work of %s is %s', (rights, owner, expected) => {
  expect(mayAccess(user(rights), owner)).toBe(expected);
});

test('only ADMIN includes other rights', () => {
  expect([hasRight(user(['ADMIN']), 'HOST'), hasRight(user(['OPERATOR']), 'HOST')]).toEqual([true, false]);
});

test.each([
  [undefined, true],
  [{ allow: [], deny: [] }, true],
  [{ allow: ['PAY*'], deny: [] }, true],
  [{ allow: ['PAY'], deny: [] }, false],
  [{ allow: ['PAY*'], deny: ['PAYROLL'] }, false],
  [{ allow: [], deny: ['*'] }, false],
])('the names %j let PAYROLL pass: %s', (rule, expected) => {
  expect(passes(rule, 'PAYROLL')).toBe(expected);
});

test.each([
  [{ actions: ['ALTER'] }, 'DISPLAY', true],
  [{ actions: ['ALTER'] }, 'EDIT', false],
  [{ actions: ['DISPLAY'] }, 'ALTER', false],
  [{ queue: 'LST' }, 'DISPLAY', false],
  [{ classes: 'AB' }, 'DISPLAY', true],
  [{ classes: 'B' }, 'DISPLAY', false],
  [{ job: 'STOCK*' }, 'DISPLAY', false],
])('the grant %j allows %s of PAYROLL in RDR class A: %s', (grant, action, expected) => {
  const queues = [{ queue: '', classes: '', job: '', actions: [], ...grant }];
  expect(mayInQueue(user([], { queues }), action, { queue: 'RDR', class: 'A', name: 'PAYROLL' })).toBe(
    expected,
  );
});

test.each([
  [['OPERATOR'], undefined, 'MSG', true],
  [['OPERATOR'], undefined, 'CMD', false],
  [['OPERATOR'], { allow: ['CMD'], deny: [] }, 'CMD', true],
  [['SUBMIT'], { allow: ['CMD'], deny: [] }, 'CMD', false],
  [['ADMIN'], { allow: [], deny: ['*'] }, 'CMD', true],
])('%j with the functions %j may use %s: %s', (rights, functions, name, expected) => {
  expect(hasFunction(user(rights, { functions }), name)).toBe(expected);
});
