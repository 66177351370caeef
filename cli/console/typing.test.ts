import { expect, test } from 'vitest';
import { keyCommands } from '../../lib/automation/arguments.ts';
import { complete, keyName } from './typing.ts';

const verbs = [
  { name: 'PALTER', shortForms: ['A'], syntax: ['PALTER queue,which[,CLASS=c][,PRI=n]'] },
  { name: 'PACCOUNT', shortForms: [], syntax: [] },
];

test('verbs and their keywords are completed, in the case that is being typed', () => {
  expect(complete(verbs, 'pa')).toEqual([['paccount ', 'palter '], 'pa']);
  expect(complete(verbs, 'HELP PAL')).toEqual([['PALTER '], 'PAL']);
  expect(complete(verbs, 'A RDR,X,CL')).toEqual([['CLASS='], 'CL']);
});

test('a key enters its commands, with the command line in the place of @', () => {
  const offered = { keys: { PF16: '@ IGNORE#D A' }, lineEnd: '#' };
  expect(keyCommands(offered, keyName({ name: 'f4', shift: true }), '2')).toEqual(['2 IGNORE', 'D A']);
  expect(keyCommands(offered, 'PF1', '')).toEqual([]);
});
