import { describe, expect, test } from 'vitest';
import { named, run, traceOf } from '../../../test/partition/noting-host.ts';
import { readDeck } from '../index.ts';

describe('procedures', () => {
  const members = {
    'OUTER.PROC': [
      '// PROC A=default,B=default',
      "// EXEC SHOW,PARM='&A &B'",
      'own',
      '/*',
      '// EXEC PROC=INNER,BACK',
      '/+',
    ],
    'INNER.PROC': ['// SETPARM BACK=$RC,A=inner'],
    'FAILS.PROC': ['// ON $RC=4 GOTO $EOJ', '// EXEC RC8', '/. OUT', '// EXEC NO'],
    'STEPS.PROC': [named('// EXEC A', 'ONE'), named('// EXEC B', 'TWO'), named('// EXEC C', 'THREE')],
    '$2JCL.PROC': ['// EXEC F2'],
    '$BJCL.PROC': ['// EXEC BG', '/&', '// EXEC NO'],
  };

  test('take parameters and defaults, nest, and pass values back', async () => {
    const cards = ['// SETPARM A=mine', '// EXEC PROC=OUTER,B=given,BACK', "// EXEC END,PARM='&A &BACK'"];
    expect(await traceOf(cards, { members })).toEqual(['SHOW default given [own]', 'END mine 0000']);
  });

  test("a caller's ON leaves the procedure for the caller's label, and the procedure's own ends with it", async () => {
    const cards = [
      '// ON $RC=8 GOTO OUT',
      '// EXEC PROC=FAILS',
      '// EXEC NO',
      '/. OUT',
      '// EXEC RC4',
      '// EXEC YES',
    ];
    expect(await traceOf(cards, { members })).toEqual(['RC8', 'RC4', 'YES']);
  });

  test('overwrites add, delete and replace named statements', async () => {
    const changes = [
      named('// EXEC FIRST', 'ONE', 'B'),
      named('// EXEC AFTER', 'ONE', 'A'),
      named('', 'TWO', 'D'),
      named('// EXEC NEW', 'THREE'),
    ];
    const cards = ['// SETPARM P=STEPS', '// EXEC PROC=&P,OV', ...changes, '// OVEND', '/&'];
    expect(await traceOf(cards, { members })).toEqual(['FIRST', 'A', 'AFTER', 'NEW']);
    expect(readDeck(cards.join('\n')).problems).toEqual([]);
    expect(await traceOf(['// EXEC PROC=STEPS,OV', named('', 'FOUR', 'D'), 'OVEND'], { members })).toEqual([
      expect.stringContaining('no statement named FOUR'),
    ]);
  });

  test('data after the call goes to the steps that have none', async () => {
    expect(await traceOf(['// EXEC PROC=STEPS', 'one', '/*', 'two', '/*', '// EXEC D'], { members })).toEqual(
      ['A [one]', 'B [two]', 'C', 'D'],
    );
  });

  test("a $$ name is the partition's own, and /& ends a procedure", async () => {
    expect(await traceOf(['// EXEC PROC=$$JCL'], { members })).toEqual(['F2']);
    const job = await run(['// EXEC PROC=$$JCL'], { members, partition: 'BG' });
    expect(job.trace).toEqual(['BG']);
    expect(job.listing).toContain('procedure-ended $BJCL true');
  });
});

describe('SLI', () => {
  const members = {
    'DATA.A': ['two'],
    'STEP.J': ['* $. LST CLASS=Q', '// EXEC SORT', '* $$ DATA KEYS', '* $$ SLI DATA', '/*', '// WRONG'],
  };

  test("a member may be a step's data, or part of it", async () => {
    const cards = ['// EXEC A', 'one', '* $$ SLI DATA', 'three', '/*', '// EXEC B', '* $$ SLI DATA', '/&'];
    expect(await traceOf(cards, { members })).toEqual(['A [one|two|three]', 'B [two]']);
  });

  test('DATA enters a member, and every card keeps its own line', async () => {
    const cards = ['* $$ SLI MEM=STEP.J', '* $$ DATA KEYS', 'one', '/*$SLI', '// WRONG'];
    expect(await traceOf(cards, { members })).toEqual([
      'LST Q',
      'SORT [one|two]',
      '1S02D line 6 of member STEP.J',
      '1S02D line 5',
    ]);
  });

  test('a step whose data is missing does not run', async () => {
    expect(await traceOf(['// EXEC A', 'one', '* $$ SLI GONE', '/*'])).toEqual([
      'SLI ERROR: line 3: no GONE.A',
    ]);
    expect(await traceOf(['* $$ SLI MEM=STEP.J'], { members })).toEqual([
      'LST Q',
      expect.stringContaining('DATA KEYS has no counterpart'),
    ]);
  });

  test.each([
    ['LIBR', 'CATALOG JOB.J REPLACE=YES', '/+'],
    ['LIBR', 'catalog p.proc eod=##', '##'],
    ['MAINT', ' CATALP P,EOP=@@,DATA=YES', '@@'],
    ['MAINT', ' BKEND A.BOOK', ' BKEND'],
  ])('%s keeps a whole job after "%s" as data', async (program, opening, end) => {
    const data = [
      opening,
      '* $$ JOB JNM=IN',
      '// JOB IN',
      '// EXEC X',
      '* $$ SLI GONE',
      '/*',
      '/&',
      '* $$ EOJ',
      end,
    ];
    const cards = ['// JOB OUT', `// EXEC ${program}`, '* $$ LST CLASS=Q', ...data, '/*', '/&'];
    expect(await traceOf(cards)).toEqual(['LST Q', `${program} [${data.join('|')}]`]);
    expect(readDeck(cards.join('\n'))).toMatchObject({ jobs: [{ name: 'OUT' }], problems: [] });
  });
});
