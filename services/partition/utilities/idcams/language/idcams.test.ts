import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordError } from '../../../../../lib/records/format.ts';
import { readCommand } from './commands.ts';
import { readProgram } from './program.ts';

const commandOf = (...cards) => readCommand(readProgram(cards)[0].words);

test('a command goes on over cards and comments, and its data component wins', () => {
  const command = commandOf(
    ' def cl (name(pay.+',
    '   master) /* a comment',
    ' of two cards */ -',
    '',
    '  recsz(20 80) keys(5,1) vol(syswk2)) -',
    ' data (keys(6 2))',
  );
  expect(command).toMatchObject({
    name: 'PAY.MASTER',
    volume: 'SYSWK2',
    key: { length: 6, offset: 2 },
    format: { kind: 'VARIABLE', recordBytes: 80 },
  });
});

test('ELSE belongs to the IF before it, on its card or the next', () => {
  const cards = [
    ' IF MAXCC<=4 THEN DO',
    '  LISTCAT',
    '  IF LASTCC NE 0 THEN SET MAXCC=1 ELSE SET MAXCC=2',
    ' END',
    ' ELSE SET LASTCC = 9',
  ];
  expect(readProgram(cards)).toMatchObject([
    {
      comparison: '<=',
      whenTrue: [{ kind: 'command' }, { whenTrue: [{ value: 1 }], whenFalse: [{ value: 2 }] }],
      whenFalse: [{ value: 9 }],
    },
  ]);
});

test.each([
  [[' DEFINE CLUSTER (NAME(A) NUMBERED)'], /NUMBERED is not supported/],
  [[' DEFINE CLUSTER (NAME(A)'], /parentheses/],
  [[' EXPORT A'], /EXPORT is not a command/],
  [['', ' IF LASTCC = 0 THEN DO'], /line 2: DO has no END/],
])('%s is refused by name', (cards, message) => expect(() => commandOf(...cards)).toThrow(message));

test('no cards raise anything but a fault that names them', () => {
  const word = fc.constantFrom(
    ..."IF LASTCC = 0 THEN ELSE DO END SET DEFINE CLUSTER NAME ( ) ( ) - + /* */ ' DELETE REPRO INFILE SYSIPT KEYS".split(
      ' ',
    ),
  );
  const cards = fc.array(fc.array(word).map((words) => words.join(' ')));
  const faultOf = (lines) => {
    try {
      for (const each of readProgram(lines)) if (each.kind === 'command') readCommand(each.words);
      return new RecordError();
    } catch (error) {
      return error;
    }
  };
  fc.assert(
    fc.property(cards, (lines) => faultOf(lines) instanceof RecordError),
    { seed: 5, numRuns: 2000 },
  );
});
