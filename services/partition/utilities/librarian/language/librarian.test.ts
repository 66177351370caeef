import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileNameOf, memberTypeOf, runnableScript } from '../../../../../lib/members/files.ts';
import { readDosProgram } from './dos-programs.ts';
import { readLibr } from './libr/reader.ts';
import { librCards, maintCards } from './punched.ts';

const seeded = { seed: 4, numRuns: 300 };
const chain = { search: ['OLD.LIB'], catalog: 'NEW' };
const chains = { PHASE: chain, PROC: chain, SOURCE: chain, OBJ: chain };
const libr = (text, parm = '') => [...readLibr(text.split('\n'), parm)];
const dos = (program, text) => [...readDosProgram(program, { input: text.split('\n'), chains })];
const commandsOf = (instructions) => instructions.flatMap(({ commands }) => commands);

test('abbreviations, case, comments, continuation and sequence numbers do not change a command', () => {
  const clean = commandsOf(libr('CONNECT SUBLIB=A.B:C.D\nCOPY X.A Y*.PROC REPLACE=YES'));
  expect(clean[1]).toMatchObject({ kind: 'copy', replace: true, patterns: [{ name: 'X' }, { name: 'Y*' }] });

  const typed = `${' con s = a.b : c.d'.padEnd(72)}00000010\n\n /* note */\nco\tx.a, -\n  y*.proc r=y /* why */`;
  expect(commandsOf(libr(typed))).toEqual(clean);
  expect(commandsOf(libr('', 'MSHP; CON S=A.B:C.D; CO X.A Y*.PROC REP=Y'))).toEqual(clean);
});

test.each([
  ['a wrong ACCESS', 'ACCESS S=A.B\nACCESS S=A.B.C\nDELETE *.*'],
  ['an ACCESS with a stray operand', 'ACCESS S=A.B\nACCESS S=C.D X=1\nDELETE *.*'],
  ['a mistyped ACCESS', 'ACCESS S=A.B\nACESS S=C.D\nDELETE *.*'],
  ['a wrong CATALOG', 'ACCESS S=A.B\nCATALOG BAD\nDELETE *.*\n/+'],
  ['a CATALOG with no end', 'ACCESS S=A.B\nCATALOG X.A\nDELETE *.*'],
  ['a wrong GOTO', 'ACCESS S=A.B\nGOTO\nDELETE *.*'],
  ['a wrong ON', 'ACCESS S=A.B\nON $RC >> 4 GOTO END\nDELETE *.*'],
])('nothing is deleted after %s', (_, text) => {
  const instructions = libr(text);
  expect(commandsOf(instructions).map(({ kind }) => kind)).toEqual(['check']);
  expect(instructions[1].problem).toBeDefined();
});

/** The members that are listed, when `LIST RC4.A` ends with 4. */
function listed(text) {
  const instructions = readLibr(text.split('\n'), 'ACCESS S=A.B');
  const trace = [];
  for (let next = instructions.next(); !next.done; ) {
    const [command] = next.value.commands;
    if (next.value.problem) trace.push(next.value.problem.slice(0, 12));
    if (command?.kind === 'list') trace.push(`${command.chain}.${command.patterns[0].name}`);
    next = instructions.next(Number(/RC(\d+)/.exec(next.value.cards[0])?.[1] ?? 0));
  }
  return trace.join(' ').replaceAll('A.B.', '');
}

test.each([
  ['ON $RC > 4 GOTO END\nL RC4.A\nL RC8.A\nL NO.A\n/. OTHER\nL NO.A\n/. END\nL YES.A', 'RC4 RC8 YES'],
  ['on $rc>=4 goto $eoj\nON $RC EQ 8 CONT\nL RC8.A\nL RC4.A\n/. $EOJ\nL NO.A', 'RC8 RC4'],
  ['ON $RC ¬= 4 GOTO END\nL RC4.A\nL RC0.A\nL NO.A\n/. end', 'RC4 RC0'],
  ['GOTO END\nACCESS S=C.D\nBACKUP\nCATALOG X.PROC\n/. END\nL NO.A\n/+\n/. END\nL YES.A', 'YES'],
  ['/. END\nGOTO END\nL NO.A', 'No label END'],
])('%j runs %s', (text, expected) => {
  expect(listed(text)).toBe(expected);
});

test('an unknown operand is named, with the form of its command', () => {
  expect(libr('LD L=A LOCK=X')[0].problem).toMatch(/does not take LOCK=.*The form is: LISTDIR/);
  expect(dos('MAINT', ' UPDAET A.X\n DELETS A.ALL')).toMatchObject([
    { problem: expect.stringContaining('UPDAET') },
  ]);
});

test('CATALP takes a change level as VM=', () => {
  expect(commandsOf(dos('MAINT', ' CATALP NIGHT,VM=1.0,EOP=/+\n// OPTION LOG\n/+'))).toMatchObject([
    { kind: 'catalog', member: { name: 'NIGHT' }, bytes: Buffer.from('// OPTION LOG\n') },
  ]);
});

const pieces = ['/+', '/=', '/*', ' BKEND', '* $$ EOJ', '\n', '\n', '\r\n', ' ', 'é', 'text', '\t', '\0'];
const contents = fc.oneof(
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.array(fc.constantFrom(...pieces)).map((parts) => Buffer.from(`${parts.join('')}\n`)),
);

test('punched cards catalog the same bytes', () => {
  fc.assert(
    fc.property(contents, fc.constantFrom('A', 'PROC', 'PHASE'), (bytes, type) => {
      const member = { name: 'X', type };
      expect(commandsOf([...readLibr(librCards(member, bytes, true), 'A S=A.B')])).toMatchObject([
        { kind: 'check' },
        { member, bytes, hasData: true },
      ]);
      const input = maintCards(member, bytes, false);
      if (input)
        expect(commandsOf([...readDosProgram('MAINT', { input, chains })])).toMatchObject([
          { member, bytes },
        ]);
    }),
    seeded,
  );
});

test('no input makes a reader throw', () => {
  const words =
    'A CA CO LD REN DEL S= L= R= X.A * : , - /+ /* EOD= CATALS CATALP RENAMS COPYC MERGE DSPLY BKEND \n \n';
  const text = fc.array(fc.oneof(fc.constantFrom(' ', ' ', ...words.split(' ')), fc.string()), {
    maxLength: 40,
  });
  fc.assert(
    fc.property(text, fc.constantFrom('MAINT', 'DSERV', 'SSERV', 'CORGZ'), (parts, program) => {
      for (const { problem, commands } of [...libr(parts.join('')), ...dos(program, parts.join(''))]) {
        if (problem) expect(commands).toEqual([]);
      }
    }),
    seeded,
  );
});

test('a script is a phase, and runs as clean text, however it was saved', () => {
  const script = '#!/bin/sh\necho é\n';
  for (const bytes of [
    Buffer.from(`\ufeff${script}`),
    Buffer.from(script.replaceAll('\n', '\r\n')),
    Buffer.from(`\ufeff${script}`, 'utf16le'),
    Buffer.from(script, 'utf16le').swap16(),
  ]) {
    expect(memberTypeOf('x.sh', bytes, false)).toBe('PHASE');
    expect(runnableScript(bytes)).toBe(script);
  }
  expect(runnableScript(Buffer.from('#!/bin/sh\nprintf "\r"\n'))).toBeUndefined();
  expect(memberTypeOf('pay.jcl', Buffer.from('// JOB'), true)).toBe('JCL');
});

test('a stored file name is used only while it fits the member, and never leaves its folder', () => {
  const member = { sublibrary: 'A.B', name: 'PAY_RUN', type: 'TEXT' };
  expect(fileNameOf(member, 'Pay run.txt')).toBe('Pay run.txt');
  expect(fileNameOf(member, 'other.txt')).toBe('pay_run.text');
  expect(fileNameOf(member, 'pay/run.txt')).toBe('pay_run.text');
});
