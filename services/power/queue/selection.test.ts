import { expect, test } from 'vitest';
import { checkedAttributes } from './attributes.ts';
import { matches, maySee } from './selection.ts';

const entry = {
  queue: 'LST',
  number: 7,
  segment: 1,
  name: 'PAYROLL',
  owner: 'ANN',
  class: 'A',
  priority: 3,
  disposition: 'K',
  active: false,
  user: 'Night',
  createdAt: 100,
};

test.each([
  [{}, {}, true],
  [{ queue: 'RDR' }, {}, false],
  [{}, { node: 'FAR' }, false],
  [{ queue: 'XMT', node: 'FAR' }, { node: 'FAR' }, true],
  [{ node: 'FAR' }, { fromNode: 'FAR' }, true],
  [{ name: 'PAY' }, {}, false],
  [{ name: 'PAY*' }, {}, true],
  [{ name: '*PAY' }, {}, true],
  [{ number: 7, segment: 2 }, {}, false],
  [{ priority: 0 }, {}, false],
  [{ class: 'A', dispositions: ['D', 'K'] }, {}, true],
  [{ dispositions: ['X'] }, {}, false],
  [{ form: '' }, {}, true],
  [{ form: '' }, { form: 'F1' }, false],
  [{ user: 'NIGHT' }, {}, true],
  [{ user: 'bob' }, { toUser: 'BOB' }, true],
  [{ active: false }, { active: true }, false],
  [{ waitsForTime: true }, { dueAt: 0 }, true],
  [{ remote: true }, { toUser: 'R001' }, true],
  [{ remote: false }, { toUser: 'R001' }, false],
  [{ since: 100 }, {}, true],
  [{ before: 100 }, {}, false],
  [{ notMadeIn: [100, 200] }, {}, false],
  [{ notMadeIn: [0, 100] }, {}, true],
])('the selection %j and an entry with %j match: %s', (selection, fields, expected) => {
  expect(matches({ queue: 'LST', ...selection }, { ...entry, ...fields })).toBe(expected);
});

test.each([
  ['ANN', [], {}, true],
  ['BOB', [], {}, false],
  ['BOB', ['OPERATOR'], {}, true],
  ['BOB', [], { toUser: 'BOB' }, true],
  ['BOB', [], { toUser: 'BOB', node: 'FAR' }, false],
  ['BOB', [], { toUser: 'BOB', queue: 'RDR' }, false],
])("%s with %j sees ANN's entry with %j: %s", (name, rights, fields, expected) => {
  expect(maySee({ kind: 'user', name, rights }, { ...entry, ...fields })).toBe(expected);
});

test.each([
  ['RDR', { disposition: 'X' }, 'X is not a disposition that can be set'],
  ['RDR', { copies: 2 }, 'A job has no form'],
  ['LST', { requiredSystem: 'SYSB' }, 'Only a job in the reader queue'],
  ['LST', { copies: 256 }, '256 is not a number of copies'],
  ['LST', { class: 'AB' }, 'AB is not a class'],
  ['LST', { priority: 10 }, '10 is not a priority'],
])('in %s, the attributes %j are refused', (queue, given, message) => {
  expect(() => checkedAttributes(queue, given, 'HERE')).toThrow(message);
});
