import { expect, test } from 'vitest';
import { continued, run, traceOf } from '../../../test/partition/noting-host.ts';

test.each([
  ['$RC = 4', true],
  ['$RC¬=4', false],
  ['$rc ge 5', false],
  ['$MRC>4 AND $RC<8', true],
  ['$MRC<8 | $RC EQ 0', false],
  ['$RC=4 & DAY=mon', true],
  ["DAY = 'mon'", false],
  ["UNSET = ''", true],
  ['N > 9', true],
  ['DAY < 1A', true],
  ["DAY = '&DAY'", true],
])('IF %s is %s', async (condition, holds) => {
  const cards = [
    '// SETPARM DAY=MON,N=010',
    '// EXEC RC8',
    '// EXEC RC4',
    `// IF ${condition} THEN note`,
    '// EXEC A',
    'data',
    '/*',
    '// EXEC B',
  ];
  expect((await traceOf(cards)).slice(2)).toEqual(holds ? ['A [data]', 'B'] : ['B']);
});

test('IF continues in column 16', async () => {
  expect(await traceOf([continued('// IF $RC=1 OR'), `${' '.repeat(15)}$MRC=0 THEN`, '// EXEC A'])).toEqual([
    'A',
  ]);
});

test('by default 16 and an abend end the job, and the next job starts afresh', async () => {
  const job = (program) => ['// JOB J', `// EXEC ${program}`, '// EXEC NEXT', '/&'];
  expect(await traceOf(['RC15', 'RC16', 'ABEND', 'RC0'].flatMap(job))).toEqual([
    'RC15',
    'NEXT',
    'RC16',
    'ABEND',
    'RC0',
    'NEXT',
  ]);
});

test('the latest ON that fits decides', async () => {
  const cards = [
    '// ON $RC>4 GOTO BAD',
    '// ON $RC=20 CONT',
    '// ON $ABEND OR $CANCEL GOTO LAST',
    '// EXEC RC20',
    '// EXEC RC8',
    '// EXEC NO',
    '/. BAD text',
    '// EXEC ABEND',
    '// EXEC NO',
    '/. LAST',
    '// EXEC YES',
  ];
  expect(await traceOf(cards)).toEqual(['RC20', 'RC8', 'ABEND', 'YES']);
});

test('GOTO goes forward only, while JECL and the next job still take effect', async () => {
  const job = await run([
    '/. UP',
    '// GOTO UP',
    '* $$ LST CLASS=Q',
    '// WRONG',
    '// EXEC NO',
    '// JOB B',
    '// EXEC YES',
  ]);
  expect(job.trace).toEqual(['LST Q', 'YES']);
  expect(job.listing).toContain('label-not-found UP');
});

test('SET MRCZERO resets the highest return code', async () => {
  const job = await run(['// EXEC RC8', '// SETPARM OLD=$MRC', 'SET MRCZERO', "// EXEC RC2,PARM='&OLD'"]);
  expect(job.trace).toEqual(['RC8', 'RC2 0008']);
  expect(job.listing.at(-1)).toBe('EOJ 2');
});
