import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { continued, run, traceOf } from '../../../test/partition/noting-host.ts';
import { readDeck } from '../index.ts';
import { labelStatements, standardsFor } from './standards.ts';

describe('symbols', () => {
  test('build names and values, and are substituted once', async () => {
    const cards = [
      "// SETPARM N=2,Q='it''s, &&N'",
      '// SETPARM P&N=&Q,PGM=CAT',
      "// EXEC &PGM.&N,PARM='&P2 a&&b&N.c ?x&y'",
      'data',
      '/*',
    ];
    expect(await traceOf(cards)).toEqual(["CAT2 it's, &N a&b2c ?x&y [data]"]);
  });

  test('one without a value, or a value that grows too long, is an invalid statement', async () => {
    expect(await traceOf(["// DLBL IN,'PAY.&MONTH'"])).toEqual(['1S04D line 1']);
    expect(await traceOf(['// SETPARM A=12345678', ...Array(3).fill('// SETPARM A=&A&A')])).toEqual([
      '1S03D line 4',
    ]);
  });

  test('only PWRJOB symbols outlast their job', async () => {
    const { steps } = await run([
      '// JOB A',
      '// SETPARM A=1',
      '// SETPARM JOB,B=2',
      '// SETPARM PWRJOB,C=3',
      '// JOB B',
      '// EXEC X',
    ]);
    expect([...steps[0].symbols]).toEqual([['C', '3']]);
  });
});

describe('an invalid statement', () => {
  test.each([
    ["/ DLBL IN,'A'", 1],
    ['// EXCE A', 2],
    ['// JOB TOOLONGNAME', 3],
    ['ASSGN SYS005,WHERE', 3],
    ['// ASSGN SYS005,WHERE', 4],
    ['// EXTENT SYS001,VOL001,1,0,1,2,X', 9],
    ['// EXTENT SYS001', 2],
  ])('%s fails in field %i', async (card, field) => {
    expect(await traceOf([card])).toEqual([`1S0${field}D line 1`]);
  });

  test('gives its data to the correction', async () => {
    for (const card of ['// EXCE CAT', '// EXEC CAT,WRONG']) {
      const trace = await traceOf([card, 'data', '/*', '// EXEC B'], { replies: ['what', '// EXEC CAT'] });
      expect(trace.slice(1)).toEqual(['1S01D', 'CAT [data]', 'B']);
    }
  });

  test('cancels the job under ACANCEL', async () => {
    expect(await traceOf(['// OPTION ACANCEL', '// UPSI 2', '// EXEC NO'])).toEqual([
      expect.stringMatching(/^INVALID STATEMENT: line 2: "2" is not valid/),
    ]);
  });

  test.each([
    '// ID USER=A,PWD=hush',
    '// ID USER=A,hush',
    '// IDD USER=A,PWD=hush',
    '// EXEC A,PWD=hush',
    `${continued("// ID USER=A,PWD='a")}\n${' '.repeat(15)}hush'`,
  ])('never shows the password of %s', async (card) => {
    const { listing, trace } = await run(['// OPTION ACANCEL', card]);
    expect(JSON.stringify([listing, trace, readDeck(card).problems])).not.toContain('hush');
  });
});

test('settings are kept for the job, and permanent ones for the entry', async () => {
  const { steps } = await run([
    ...["// OPTION NOLOG,SYSPARM='a b'", '// UPSI 101', '// UPSI X1X0', '// DATE 02/29/28'],
    ...['LIBDEF *,SEARCH=(SDL,P.ONE),PERM', '// libdef phase,search=t.one,catalog=t.two'],
    ...[
      "ASSGN SYS001,X'181',X'C0'",
      '// ASSGN SYS002,DISK,VOL=WORK01,SHR',
      '// ASSGN SYSLST,IGN',
      '// RESET SYS',
    ],
    ...[
      "// DLBL IN,'PAY.MASTER',2030/001,VSAM,CAT=UCAT",
      '// EXTENT SYS002,WORK01,,,20,100',
      '// MTC FSF,SYS001,2',
    ],
    ...['// EXEC A', '/&', '// EXEC B'],
  ]);
  const [first, second] = steps.map((step) => step.state);
  expect(first).toMatchObject({
    sysparm: 'a b',
    upsi: '11100000',
    date: '2028-02-29',
    assignments: [
      { unit: 'SYS001', target: { addresses: ['181'] }, mode: 'C0', permanent: true },
      { unit: 'SYS002', target: { device: 'DISK' }, volume: 'WORK01', shared: true, permanent: false },
    ],
    labels: [
      {
        fileId: 'PAY.MASTER',
        expiry: { year: 2030, day: 1 },
        keywords: { CAT: 'UCAT' },
        extents: [{ first: 20, size: 100 }],
      },
    ],
  });
  expect(first.chain('PHASE')).toEqual({ search: ['T.ONE', 'P.ONE'], catalog: 'T.TWO' });
  expect(second).toMatchObject({
    sysparm: '',
    upsi: '00000000',
    assignments: [{ unit: 'SYS001' }],
    labels: [],
  });
  expect(second.chain('PHASE')).toEqual({ search: ['P.ONE'] });
});

describe('limits', () => {
  test.each([
    ['// EXEC PROC=SELF', 'procedures nest more than 16 deep'],
    ['* $$ SLI SELF', 'SLI members nest more than 16 deep'],
  ])('%s stops at a depth', async (card, reason) => {
    const members = { 'SELF.PROC': [card, '// EXEC NO'], 'SELF.A': [card, '// EXEC NO'] };
    expect(await traceOf([card], { members })).toEqual([expect.stringContaining(reason)]);
  });

  test('a procedure that survives its own failures stops at the total', async () => {
    const members = {
      'SELF.PROC': ['// ON $CANCEL GOTO ON', '// EXEC PROC=SELF', '/. ON', '// EXEC PROC=SELF', '/. ON'],
    };
    expect((await traceOf(['// EXEC PROC=SELF'], { members })).at(-1)).toMatch(
      /^EXCEEDED LIMIT: .* 2000 procedures/,
    );
  });

  test('any cards, with any members and replies, come to an end without throwing', async () => {
    const verbs = [
      '// EXEC',
      '// EXEC PROC=A',
      '// EXEC LIBR',
      '* $$ SLI A',
      '* $$ DATA A',
      '// SETPARM',
      '// PROC',
      '// IF',
      '// ON',
      '// GOTO',
      '/.',
      '/+',
      '/*',
      '/&',
      '// JOB',
      '// PAUSE',
      '// ASSGN',
      '// DLBL',
      '// EXTENT',
      '// OPTION',
      '// LIBDEF',
      '// DATE',
      'CATALOG',
      'OVEND',
      'INCLUDE',
      '',
    ];
    const words = [
      ' ',
      ' ',
      ',',
      "'",
      '(',
      'A',
      'A=',
      '&A',
      '&&',
      ',OV',
      '$RC',
      '=',
      '0',
      ' THEN',
      ' GOTO A',
      '$CANCEL',
      'SYS001',
      'constructor',
      '__proto__',
    ];
    const word = fc.oneof(
      { arbitrary: fc.constantFrom(...words), weight: 19 },
      { arbitrary: fc.string({ unit: 'binary', maxLength: 3 }), weight: 1 },
    );
    const card = fc
      .tuple(fc.constantFrom(...verbs), fc.array(word, { maxLength: 4 }))
      .map(([verb, rest]) => `${verb} ${rest.join('')}`);
    const cards = fc.array(card, { maxLength: 8 });

    await fc.assert(
      fc.asyncProperty(cards, cards, cards, cards, async (deck, procedure, book, replies) => {
        const { listing } = await run(deck, {
          members: { 'A.PROC': procedure, 'A.A': book },
          replies: [...replies],
        });
        expect(listing.at(-1)).toMatch(/^EOJ/);
      }),
      { seed: 4, numRuns: 800 },
    );
  });
});

describe('STDOPT', () => {
  test('lasts into later jobs, and OPTION overrides it for one', async () => {
    const { trace, listing } = await run([
      ...['// JOB A', '// STDOPT LOG=NO,acancel=yes,LINES=60,DUMP=PART,DATE=MDY', '// EXEC ONE', '/&'],
      ...['// JOB B', '// OPTION LOG,NOACANCEL', '// EXEC TWO', '/*', '// WRONG', '/&'],
      ...['// JOB C', '// EXEC THREE', '/*', '// WRONG', '// EXEC FOUR', '/&'],
    ]);
    expect(trace).toEqual([
      'ONE',
      'TWO',
      '1S02D line 9',
      'THREE',
      expect.stringMatching(/^INVALID STATEMENT/),
    ]);
    expect(listing.filter((line) => line.startsWith('// EXEC'))).toEqual(['// EXEC TWO']);
  });

  test.each([
    ['LOG=MAYBE', /^1S03D/],
    ['LOG=NO,LGO=NO', /^1S04D/],
  ])('refuses %s', async (operands, refusal) => {
    expect(await traceOf([`// STDOPT ${operands}`])).toEqual([expect.stringMatching(refusal)]);
  });
});

test('DATE gives the day first after STDOPT DATE=DMY, and only then', async () => {
  const dateAfter = async (...cards) => (await run([...cards, '// EXEC A'])).steps[0].state.date;
  expect(await dateAfter('// DATE 03/04/27')).toBe('2027-03-04');
  expect(await dateAfter('// STDOPT DATE=DMY', '// DATE 03/04/27')).toBe('2027-04-03');
  expect(await traceOf(['// DATE 31/01/27'])).toEqual(['1S02D line 1']);
});

test('the order of dates is stored when it changes, and reaches later queue entries', async () => {
  expect((await run(['// STDOPT DATE=MDY'])).stored).toEqual([]);
  const [{ standards }] = (await run(['// STDOPT DATE=DMY'])).stored;
  const later = await run(['// OPTION LOG', '// DATE 03/04/27', '// EXEC A', '// STDOPT DATE=MDY'], {
    standards,
  });
  expect(later.steps[0].state.date).toBe('2027-04-03');
  expect(later.stored).toMatchObject([{ standards: [{ area: 'STDOPT', statements: [] }] }]);
});

test('a system symbol reaches later queue entries, where a plain SETPARM only hides it', async () => {
  const { stored } = await run(['// SETPARM A=1', "// SETPARM SYSTEM,A='R&&D, O''NEIL',GONE=''"]);
  const [{ standards }] = stored;
  expect(standards[1]).toEqual({ area: 'SETPARM', name: 'GONE', statements: [] });

  const show = "// EXEC P,PARM='&A'";
  const later = await run(['// JOB X', '// SETPARM A=2', show, '/&', '// JOB Y', show, '/&'], { standards });
  expect(later).toMatchObject({ trace: ['P 2', "P R&D, O'NEIL"], stored: [] });
});

test('standard labels are stored as one set, and read back the same whatever their length', async () => {
  const { stored } = await run([
    '// OPTION PARSTD',
    continued("// DLBL MASTER,'R&&D O''NEIL.A.VERY.LONG.FILE.IDENTIFIER.1234',"),
    '               99/365,VSAM,RECSIZE=100,DISP=(OLD,KEEP)',
    '// EXTENT SYS010,SYSWK1,1,0,100,50',
    '// OPTION STDLABEL=ADD',
    "// TLBL SAVE,'SAVE',30,PAY001,,2",
    '// EXEC A',
    "// DLBL MINE,'MINE'",
  ]);
  expect(stored.map(({ clearedAreas }) => clearedAreas)).toEqual([['PARSTD F2']]);
  const { labels } = standardsFor('F2', stored[0].standards);
  expect(labels[0]).toMatchObject({
    fileId: "R&D O'NEIL.A.VERY.LONG.FILE.IDENTIFIER.1234",
    extents: [{ size: 50 }],
  });
  expect(labels.map(labelStatements)).toEqual(stored[0].standards.map(({ statements }) => statements));
  expect(standardsFor('BG', stored[0].standards).labels.map(({ file }) => file)).toEqual(['SAVE']);
});

test('a set of standard labels with a mistake in it stores nothing', async () => {
  const labels = ["// DLBL ONE,'A'", 'ASSGN SYS001,IGN', "// DLBL TWO,'B',NODATE", "// DLBL THREE,'C'"];
  const { stored } = await run(['// OPTION STDLABEL,ACANCEL', ...labels, '/&']);
  expect(
    stored.flatMap(({ clearedAreas, standards }) => [...clearedAreas, ...standards.map(({ name }) => name)]),
  ).toEqual(['SYS001']);
});

test.each([
  ['C1', 1],
  ['CA', 1],
  ['B2', 1],
  ['D1', 0],
  ['BG', 0],
])('a job in %s starts with %i of the labels of the classes B and C', async (partition, count) => {
  const standards = ['B', 'C'].map((owner) => ({
    area: `CLASSTD ${owner}`,
    name: 'IN',
    statements: ['// DLBL IN'],
  }));
  const { steps } = await run(['// EXEC ANY'], { partition, standards });
  expect(steps[0].state.labels).toHaveLength(count);
});
