import { expect, test } from 'vitest';
import { readDeck, readStatements } from '../index.ts';

const problemsOf = (card) => readDeck(`// JOB A\n${card}\n/&\n`).problems;

test.each([
  ["// ASSGN SYS004,(X'183',184),ALT,TEMP", { target: { addresses: ['183', '184'] }, alternate: true }],
  ['assgn sysin,ua', { unit: 'SYSIN', target: { kind: 'unassigned' }, permanent: true }],
  ['// ASSGN SYS001,3330,PERM   work', { target: { device: '3330' }, permanent: true }],
  ["// ASSGN SYS005,X'00E',L1", { target: { addresses: ['00E'] }, mode: 'L1' }],
  ['// DATE 68060', { MDY: '1968-02-29', DMY: '1968-02-29' }],
  ['// EXEC PL/I', { kind: 'exec', program: 'PL/I' }],
  ['// ASSGN SYS010,SYSLST', { target: { unit: 'SYSLST' } }],
  ["CLOSE SYSIN,X'00C'", { kind: 'close', target: { addresses: ['00C'] } }],
  ["MTC WTM,X'180',2", { operation: 'WTM', count: 2 }],
  ["// LISTIO X'00E'", { subject: '00E' }],
  ['DVCDN 181', { address: '181', up: false }],
  ["// DLBL OUT,'A B',0,SD,DSF,BLKSIZE=800", { expiry: { retentionDays: 0 }, secured: true }],
  [
    "// DLBL W,'%WORK',,VSAM,,RECORDS=(10,5),DISP=(,DELETE)",
    { keywords: { RECORDS: '(10,5)', DISP: '(,DELETE)' } },
  ],
  ['// EXTENT ,SYSWK1,8,1,40,20,9', { volume: 'SYSWK1', type: 8, splitTrack: 9 }],
  ["// TLBL IN,'WEEK TAPE',99/365,T00001,2,1,3", { volume: 'T00001', volumeSequence: 2, generation: 3 }],
  ['// VOL SYS004,OUT', { kind: 'old-volume', file: 'OUT' }],
  ["// TPLAB 'LABEL FIELDS'", { image: 'LABEL FIELDS' }],
  ["// DLAB 'FILE 1111111',0001,70001,99365,'DOS',DA", { system: 'DOS', organization: 'DA' }],
  ["// XTENT 1,0,000010000,000019009,'111111',SYS001", { from: '000010000', unit: 'SYS001' }],
  [" PHASE PAY,S+X'6A8',SVA", { origin: "S+X'6A8'", options: ['SVA'] }],
  [' INCLUDE ,(ONE,TWO)', { sections: ['ONE', 'TWO'] }],
  [' INCLUDE\nobject cards\n/*', { kind: 'link-include', data: {} }],
  [' ACTION NOMAP,CLEAR', { options: ['CLEAR', 'NOMAP'] }],
  [' MODE AMODE(31),RMODE(ANY)', { addressing: '31', residence: 'ANY' }],
  ['// OPTION CATAL,NODECK,PARSTD=ADD', { options: { CATAL: true, DECK: false, PARSTD: 'ADD' } }],
  ['LIBDEF CL,TO=PRIV.CL,FROM=PRIV.CL', { kinds: ['PHASE'], search: ['PRIV.CL'], catalog: 'PRIV.CL' }],
  ['// LIBDROP SOURCE,SEARCH', { search: true, catalog: false }],
  ['// PWR R RDR,NEXT  a note', { command: 'PRELEASE RDR,NEXT' }],
  ["// ID USER=ann,PWD='a&b c'", { user: 'ANN', password: 'a&b c' }],
  ["// EXEC ,SIZE=AUTO,PARM='x'", { kind: 'exec-linked', parm: 'x' }],
  ['// LISTIO CA', { subject: 'CA' }],
  ['// LIBLIST PHASE,CZ', { kind: 'liblist' }],
  [
    "// SETPARM #A='x y',B=",
    {
      parameters: [
        { name: '#A', value: 'x y' },
        { name: 'B', value: '' },
      ],
    },
  ],
  ['// ASSGN SYS&N,&CUU', { kind: 'symbolic', verb: 'ASSGN' }],
  ['ALLOC F1=100K', { kind: 'system-setting', operands: ['F1=100K'] }],
])('%s is read in full', (card, meaning) => {
  expect(problemsOf(card)).toEqual([]);
  expect(readStatements(card).next().value).toMatchObject(meaning);
});

test.each([
  ['// ASSGN SYS255,181', 10, 'logical unit'],
  ['// ASSGN SYS001', 16, 'operand 2 is missing'],
  ['// ASSGN SYS001,181,SHARE', 21, '"SHARE" is no operand here'],
  ["// DLBL A,'B',99/400", 15, 'yyyy/ddd'],
  ['// DATE 27366', 9, 'yyddd'],
  ['// DATE 27000', 9, 'yyddd'],
  ['// DATE 02/30/2027', 9, 'mm/dd/yyyy'],
  ['// OPTION LOG,LGO', 15, '"LGO" is not an option'],
  ['// IF $RC > 4', 14, 'write THEN'],
  ['// IF $RC > 5000 THEN', 13, '0 to 4095'],
  ['// ON $ABEND CONTINUE', 14, 'write GOTO label'],
  ['// SETPARM TOOLONGER=1', 12, '1 to 7'],
  ['// PWR PRELEASE RDR,ALL', 8, 'DTRIATTN'],
  ['// EXEC PROC=P,OV', 1, 'OVEND'],
  ['// EXEC PAY,REXX=OTHER', 9, 'both a program and an exec'],
  ['/. TOOLONGLABEL', 4, 'not a label'],
])('%s is wrong in column %i, which does not refuse the deck', (card, column, text) => {
  expect(problemsOf(card)).toEqual([
    { line: 2, column, severity: 'error', message: expect.stringContaining(text) },
  ]);
});

test('any number of invalid statements leaves every job of the deck, and hides no JECL error', () => {
  const { jobs, problems } = readDeck(`// JOB A\n${'// WRONG\n'.repeat(200)}/&\n* $$ JOB PRI=X\n* $$ EOJ\n`);
  expect(jobs).toHaveLength(2);
  expect(problems.filter((problem) => problem.jecl)).toMatchObject([{ line: 203 }]);
});
