import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordError } from '../../../../../lib/records/format.ts';
import { readCommand } from './commands.ts';
import { Unsupported } from './parameters.ts';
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
  [[' DEFINE CLUSTER (NAME(A) NUMBERED INDEXED)'], /choose one/],
  [[' DEFINE CLUSTER (NAME(A) TO(2030400))'], /retention cannot be read/],
  [[' DEFINE AIX (NAME(A))'], /RELATE\(name\) is missing/],
  [[' DEFINE CLUSTER (NAME(A)'], /parentheses/],
  [[' EXPORT OUTFILE(A)'], /EXPORT names nothing/],
  [['', ' IF LASTCC = 0 THEN DO'], /line 2: DO has no END/],
])('%s is refused by name', (cards, message) => expect(() => commandOf(...cards)).toThrow(message));

test('no cards raise anything but a fault that names them', () => {
  const word = fc.constantFrom(
    ..."IF LASTCC = 0 THEN ELSE DO END SET DEFINE CLUSTER NAME ( ) ( ) - + /* */ ' DELETE ALTER RESTORE OBJECTS RECFM AIX REPRO INFILE SYSIPT KEYS".split(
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

test.each([
  'EXAMINE NAME(A)',
  'CANCEL JBO',
  'DEFINE GDG(NAME(A))',
  'DEFINE CLUSTER(NAME(A) LINEAR)',
  'DELETE A.*',
  'ALTER A KEYS(4 0)',
  'PRINT IDS(A) FROMADDRESS(80)',
])('%s ends the step', (card) => expect(() => commandOf(card)).toThrow(Unsupported));

test.each([
  [
    "DEF CL(NAME('A') IXD SHAREOPTION(2,3) ERASE REUSE SPEED NOREPLICATE TO(99366) CYL(1 1)) DATA(NAME(A.D) CISZ(4096) KEYS(5,1)) INDEX(NAME(A.I)) CAT(C)",
    {
      organization: 'KSDS',
      key: { length: 5, offset: 1 },
      reusable: true,
      expiry: { year: 99, day: 366 },
      dataName: 'A.D',
    },
  ],
  [
    'DEFINE CLUSTER(NAME(A) NUMBERED RECORDSIZE(80 80))',
    { organization: 'RRDS', key: undefined, reusable: false },
  ],
  [
    'DEFINE CLUSTER(NAME(A) NONINDEXED RECSZ(800 800) RECORDFORMAT(FIXBLK(80)))',
    { organization: 'ESDS', format: { kind: 'FIXED', recordBytes: 80 }, reusable: true },
  ],
  [
    'DEFINE CLUSTER(NAME(A) NIXD RECSZ(200 200) RECFM(VB))',
    { format: { kind: 'VARIABLE', recordBytes: 200 } },
  ],
  [
    'DEFINE AIX(NAME(X) RELATE(A) UNIQUEKEY UPGRADE RECSZ(20 40)) DATA(NAME(X.D) KEYS(4 8))',
    { base: 'A', unique: true, key: { length: 4, offset: 8 } },
  ],
  ['BIX INFILE(A) OUTFILE(X Y) ISORT', { indexes: [{ name: 'X', byLabel: true }, { name: 'Y' }] }],
  ['ALTER A NULLIFY(RETENTION) SHR(2) UNINHIBIT', { expiry: { retentionDays: 0 }, readOnly: false }],
  ['RESTORE OBJECTS(A VOLUMES(V))', { objects: [{ name: 'A', volume: 'V' }] }],
  ['RESTORE OBJECTS((A) (B.*)) VOLUMES(V)', { objects: [{ name: 'A' }, { name: 'B.*', volume: 'V' }] }],
  ['CANCEL', { scope: 'STEP' }],
  ...[
    'DELETE M MASTERCATALOG FORCE FILE(F)',
    'EXPORT C DISCONNECT',
    'DEFINE MCAT(NAME(M) NRVBL)',
    'LISTCAT SPACE ALL',
  ].map((card) => [card, { kind: 'nothing' }]),
])('%s is read', (card, command) => expect(commandOf(card)).toMatchObject(command));
