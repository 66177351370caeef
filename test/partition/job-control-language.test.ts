import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { CreateUserRequest, Right } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { type Cluster, joinCluster, until } from '../harness/index.ts';

let cluster: Cluster;

beforeAll(async () => {
  cluster = await joinCluster({ site: { correctionWaitMs: 4000 } });
});

afterAll(() => cluster?.stop());

const shell = (...script) => ['// EXEC SHELL', ...script, '/*'].join('\n');
const submit = (...cards) => cluster.admin.submit(['// JOB TEST', ...cards, '/&', ''].join('\n'));
const command = (text) => cluster.admin.console.enter({ requestId: '', text });

async function endOf(submitted) {
  const number = await submitted;
  return { ...(await cluster.admin.wait(number)), listing: String(await cluster.admin.output(number)) };
}

async function consoleOf(jobNumber) {
  return until(async () => {
    const { records } = await cluster.admin.canzlog.search(SearchRequest.create({ filter: { jobNumber } }));
    const lines = records.flatMap(({ message }) => message.lines);
    return lines.some((line) => line.startsWith('EOJ')) && lines;
  });
}

async function promptOf(jobNumber, start) {
  const { prompts } = await cluster.admin.console.listPrompts({});
  return prompts.find((prompt) => prompt.jobNumber === jobNumber && prompt.lines[0].startsWith(start));
}

async function reply(jobNumber, start, text) {
  const { replyId } = await until(() => promptOf(jobNumber, start));
  await cluster.admin.console.reply({ requestId: '', replyId, text, promptId: '' });
}

test('a job catalogs a procedure, a book and a phase, uses them, and reports on its steps', async () => {
  const job = await endOf(
    submit(
      ...['// EXEC LIBR', 'DEFINE LIB=PAY', 'DEFINE SUBLIB=PAY.PROD', 'ACCESS SUBLIB=PAY.PROD'],
      ...[
        'CATALOG WEEKLY.PROC DATA=YES',
        '// PROC WEEK=1',
        "// EXEC TOTAL,PARM='&WEEK'",
        '* $$ SLI RATES',
        '/*',
        '// SETPARM CODE=$RC',
        '/+',
      ],
      ...['CATALOG RATES.A', 'rate 12', '/+'],
      ...['CATALOG TOTAL.PHASE', '#!/bin/sh', 'echo "week $1 $(cat)"; exit 4', '/+', '/*'],
      ...['// LIBDEF *,SEARCH=PAY.PROD', '// LIBLIST PROC', '// EXEC PROC=WEEKLY,WEEK=14,CODE'],
      ...['// IF CODE = 4 THEN', '* AS EXPECTED'],
    ),
  );
  expect(job).toMatchObject({ outcome: Outcome.COMPLETED, maxReturnCode: 4 });
  expect(job.listing).toContain('\nOFJ15I PROC SEARCH=(PAY.PROD,IJSYSRS.SYSLIB) CATALOG=NONE\n');
  expect(job.listing).toContain("\nOFJ08I SUBSTITUTED: EXEC TOTAL,PARM='14'\nweek 14 rate 12\n");
  expect(job.listing).toMatch(
    /\n {2}1 +LIBR +BUILT-IN +0000 +[\d.]+S +- +- +-\n {2}2 +TOTAL +PAY.PROD +0004 +[\d.]+S +[\d.]+S +\d+K +\d+\n {2}CONSOLE\n/,
  );
  expect((await consoleOf(job.number)).slice(-5, -1)).toEqual([
    '1S55I  LAST RETURN CODE WAS 0004',
    'EOP WEEKLY',
    '* AS EXPECTED',
    'EOJ TEST MAX.RETURN CODE=0004',
  ]);
});

test.each([
  ['// EXEC MSHP', /program MSHP was not found in IJSYSRS.SYSLIB; ./],
  ['// EXEC', /EXEC without a program name/],
  ['// EXEC REXX=CLEAN', /exec CLEAN was not found/],
  ['// EXEC PROC=GONE', /line 2: GONE.PROC was not found in IJSYSRS.SYSLIB/],
])('%s cancels the job and names what is missing', async (card, reason) => {
  expect(await endOf(submit(card))).toMatchObject({
    outcome: Outcome.CANCELLED,
    reason: expect.stringMatching(reason),
  });
});

describe('an invalid statement', () => {
  test('waits for its correction, and then for the word to go on', async () => {
    const number = await submit('// UPSI 2', shell('echo "upsi $OPSFRAME_UPSI"'));
    await reply(number, '1S03D', '// UPIS 1');
    await reply(number, '1S02D', '// upsi 1');
    await reply(number, '1I00D', '');
    expect((await endOf(number)).listing).toMatch(/OFJ11I ENTERED BY \w+\n\/\/ upsi 1\n.*\nupsi 10000000\n/s);
    expect((await consoleOf(number)).join('\n')).toContain(
      '// UPSI 2\n1S03D  INVALID STATEMENT.\nline 2: "2" is not valid',
    );
  });

  test('is passed over by an empty reply, and CANCEL takes the way of ON $CANCEL', async () => {
    const number = await submit(
      '// ON $CANCEL GOTO TIDY',
      '/ WRONG',
      '// WRONG',
      shell('echo no'),
      '/. TIDY',
      shell('echo tidy'),
    );
    await reply(number, '1S01D', '');
    await reply(number, '1S02D', 'cancel');
    const job = await endOf(number);
    expect(job).toMatchObject({ outcome: Outcome.CANCELLED, listing: expect.stringContaining('\ntidy\n') });
    expect(job.listing).not.toContain('\nno\n');
  });

  test('is withdrawn and cancels the job when nobody replies, and the job can still ask again', async () => {
    const number = await submit('// ON $CANCEL GOTO TIDY', '// WRONG', '/. TIDY', '// PAUSE TIDY');
    const { replyId } = await until(() => promptOf(number, '1S02D'));
    expect(await until(() => promptOf(number, '// PAUSE'))).toMatchObject({ replyId });
    expect(await promptOf(number, '1S02D')).toBeUndefined();
    await reply(number, '// PAUSE', '');
    expect(await endOf(number)).toMatchObject({
      outcome: Outcome.CANCELLED,
      reason: expect.stringContaining('nobody corrected line 3'),
    });
  });
});

test('a reply to a PAUSE may be a statement', async () => {
  const number = await submit('// PAUSE', shell('echo "day $OPSFRAME_SYMBOL_DAY"'));
  await reply(number, '// PAUSE', '// SETPARM DAY=FRI');
  await reply(number, '// PAUSE', '');
  expect((await endOf(number)).listing).toContain('\nday FRI\n');
});

test('a flush is final, whatever ON says', async () => {
  const number = await submit('// ON $CANCEL GOTO TIDY', '// PAUSE', '/. TIDY', shell('echo tidy'));
  const { partition } = await until(() => promptOf(number, '// PAUSE'));
  await command(`PFLUSH ${partition}`);
  expect(await endOf(number)).toMatchObject({ outcome: Outcome.CANCELLED, steps: [] });
});

describe("the console's CANCEL", () => {
  const waiting = shell('opscon ask Busy');
  const cancelAt = async (number, start, verb = 'CANCEL') =>
    command(`${verb} ${(await until(() => promptOf(number, start))).partition}`);

  test.each([
    ['a step', waiting, 'Busy'],
    ['a PAUSE', '// PAUSE', '// PAUSE'],
  ])('of %s takes the way of ON $CANCEL, once, and the next job runs', async (_, cards, prompt) => {
    const number = await cluster.admin.submit(
      [
        ...['* $$ JOB JNM=TWO', '// JOB ONE', '// ON $CANCEL GOTO TIDY', cards, shell('echo no')],
        ...['/. TIDY', '// EXEC LIBR', 'LD L=IJSYSRS', '/*', shell('opscon ask Tidy; opscon read --wait')],
        ...['/&', '// JOB TWO', shell('echo second'), '/&', '* $$ EOJ', ''],
      ].join('\n'),
    );
    await cancelAt(number, prompt);
    await reply(number, 'Tidy', 'yes');
    // POWER sends all of a run's orders again with a message.
    await command(`MSG ${number},DATA=TIDIED`);

    const job = await endOf(number);
    expect(job).toMatchObject({ outcome: Outcome.CANCELLED, reason: 'cancelled by ADMIN' });
    expect(job.listing).toMatch(/LISTDIR IS 0\n.*\nyes\nTIDIED\n.*\nsecond\n.*EOJ TWO MAX/s);
    expect(job.listing).not.toContain('\nno\n');
    expect(job.listing.match(/^1S78I/gm)).toHaveLength(1);
  });

  test('without an ON skips to the next job, which a second CANCEL ends, and PFLUSH ends them all', async () => {
    const jobs = ['ONE', 'TWO', 'THREE', 'FOUR'].map(
      (name) => `// JOB ${name}\n// PAUSE ${name}\n${shell('echo no')}\n/&\n`,
    );
    const number = await cluster.admin.submit(`* $$ JOB JNM=MANY\n${jobs.join('')}* $$ EOJ\n`);
    await cancelAt(number, '// PAUSE ONE');
    await cancelAt(number, '// PAUSE TWO');
    await cancelAt(number, '// PAUSE THREE', 'PFLUSH');

    const job = await endOf(number);
    expect(job).toMatchObject({ outcome: Outcome.CANCELLED, steps: [] });
    expect(job.listing).not.toContain('FOUR');
  });
});

test('a program writes to the console, asks, and reads what MSG sends', async () => {
  const number = await submit(
    shell(
      'opscon say half done',
      'opscon read; echo "none $?"',
      'echo "got $(opscon ask Which week?)"',
      'opscon read --wait',
    ),
  );
  const { partition } = await until(() => promptOf(number, 'Which week?'));
  await reply(number, 'Which week?', 'week 14');
  await command(`MSG ${partition},DATA=STOP`);
  expect((await endOf(number)).listing).toContain('\nnone 1\ngot week 14\nSTOP\n');
  expect(await consoleOf(number)).toContain('half done');
});

test("a program's prompt is withdrawn when it ends, and the job's other prompts stay", async () => {
  const number = await submit(
    shell('opscon ask First & first=$!', 'opscon ask Second &', 'opscon read --wait; kill $first; wait'),
  );
  await until(async () => (await promptOf(number, 'First')) && promptOf(number, 'Second'));
  await command(`MSG ${number},DATA=GO`);
  await until(async () => !(await promptOf(number, 'First')));
  await reply(number, 'Second', 'still here');
  expect((await endOf(number)).listing).toContain('\nstill here\n');
});

test('PWR releases another job', async () => {
  const held = await cluster.admin.submit('* $$ JOB JNM=NEXT,DISP=H\n// JOB NEXT\n/&\n* $$ EOJ\n');
  expect((await endOf(submit('// PWR PRELEASE RDR,NEXT'))).outcome).toBe(Outcome.COMPLETED);
  expect((await endOf(held)).outcome).toBe(Outcome.COMPLETED);
});

test("ID gives the job that user's rights, and shows its password nowhere", async () => {
  await cluster.admin.security.createUser(
    CreateUserRequest.create({ name: 'CLERK', password: 'hush-hush', rights: [Right.SUBMIT] }),
  );
  for (const [password, reason] of [
    ['hush-hush', 'CLERK needs the HOST right'],
    ['hush-wrong', 'the ID statement for CLERK was not accepted'],
  ]) {
    const job = await endOf(submit('LOG', `// ID USER=CLERK,PWD=${password}`, shell('true')));
    expect(job.reason).toContain(reason);
    expect(job.listing + (await consoleOf(job.number))).not.toContain('hush');
  }
});

test("a step that passes its partition's memory is told of ALLOC", async () => {
  await command('ALLOC F5=16M');
  const hog = shell(`perl -e '$text = "x" x 64e6; sleep 20'`);
  const job = await endOf(cluster.admin.submit(`* $$ JOB JNM=HOG,CLASS=5\n// JOB HOG\n${hog}\n/&\n`));
  await command('ALLOC F5=0');
  expect(job.reason).toMatch(/^it passed F5's ALLOC limit of 16384K, at \d+K; raise it with ALLOC F5=size/);
});
