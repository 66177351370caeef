import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startInstallation, until } from '../harness/index.ts';

let site;

beforeAll(async () => {
  site = await startInstallation({ site: { leaseMs: 4000 } });
});
afterAll(() => site.stop());

const shell = (script) => ['// EXEC SHELL', script, '/*'];
const deck = (cards, jobClass = 'A') =>
  [
    `* $$ JOB JNM=UNITS,CLASS=${jobClass}`,
    '// JOB UNITS',
    '// OPTION ACANCEL',
    ...cards,
    '/&',
    '* $$ EOJ',
    '',
  ].join('\n');
const submit = (cards, jobClass?, user = site.admin) => user.submit(deck(cards, jobClass));
const ended = async (number) => ({
  ...(await site.admin.wait(number)),
  listing: String(await site.admin.output(number)),
});
const job = async (cards, jobClass?, user?) => ended(await submit(cards, jobClass, user));
const textOf = async (fileId) => (await site.ok(['dataset', 'get', fileId])).stdout;

async function enter(text) {
  const { messages } = await site.admin.console.enter({ requestId: '', text });
  return messages.flatMap(({ lines }) => lines).join('\n');
}

const promptOf = (number) =>
  until(async () =>
    (await site.admin.console.listPrompts({})).prompts.find(({ jobNumber }) => jobNumber === number),
  );

async function reply(number, ...texts) {
  for (const text of texts) await enter(`${(await promptOf(number)).replyId} ${text}`);
}

const waits = (number, cause) =>
  until(async () => (await site.admin.power.explainJob({ number })).explanation.includes(cause), cause);

describe('standards', () => {
  test("an operator's labels and permanent assignments reach later jobs, through a restart of the spool", async () => {
    await job(
      [
        '// OPTION STDLABEL',
        "// DLBL RATES,'ALL.RATES',0",
        '// OPTION PARSTD',
        "// DLBL RATES,'F2.RATES',0",
        '// EXTENT SYS020',
        'ASSGN SYS020,DISK,VOL=SYSWK2',
      ],
      '2',
    );
    await site.kill('power');
    await site.ready();

    const write = shell('echo 7 >"$DD_RATES"');
    expect((await job(write, '2')).listing).toContain('RATES STORED AS F2.RATES ON SYSWK2');
    expect((await job(write, '3')).listing).toContain('RATES STORED AS ALL.RATES ON SYSWK1');
    expect(await enter('LSERV F2')).toMatch(
      /PARSTD F2\n.*'F2.RATES'.*\n.*EXTENT SYS020.*\nSTDLABEL\n.*'ALL.RATES'/,
    );
    expect(await enter('LISTIO F2')).toContain('F2  SYS020  DISK  PERM');

    await job(['// OPTION PARSTD', 'ASSGN SYS020,UA'], '2');
    expect(await enter('LSERV')).not.toContain('F2.RATES');
    expect(await enter('LISTIO')).toContain('0 ASSIGNMENTS');
  });

  test("another user's last only for the queue entry", async () => {
    const clerk = await site.newUser('CLERK');
    const cards = ['// OPTION STDLABEL', "// DLBL MINE,'MINE'", '/&', '// JOB NEXT', '// EXEC LSERV'];
    expect((await job(cards, 'A', clerk)).listing).toMatch(/OFJ27I[\s\S]*STDLABEL\n {2}\/\/ DLBL MINE/);
    expect(await enter('LSERV STDLABEL')).not.toContain('MINE');
  });
});

describe('leases', () => {
  test("a printer is one job's at a time, and the other says why it waits", async () => {
    const first = await submit(['// ASSGN SYS006,PRINTER', '// PAUSE']);
    await promptOf(first);
    const second = await submit(['// ASSGN SYS007,00E']);
    await waits(second, `job UNITS ${first} in`);
    expect(await enter('LISTIO 00E')).toContain('SYS006  00E  (PRINTER)  TEMP');
    expect(await enter('DEL 00E')).toContain('is assigned to job UNITS');

    await reply(first, '// ASSGN SYS006,UA');
    expect((await ended(second)).outcome).toBe(Outcome.COMPLETED);
    await reply(first, 'GO');
  });

  test('two updates of a data set take turns, and nobody deletes it meanwhile', async () => {
    await site.ok(['dataset', 'put', '-', 'COUNT'], { input: 'start\n' });
    const label = "// DLBL F,'COUNT',,,DISP=OLD";
    const first = await submit([label, ...shell('opscon ask Go; echo first >>"$DD_F"')]);
    await promptOf(first);
    const second = await submit([label, ...shell('echo second >>"$DD_F"')]);
    await waits(second, 'is writing COUNT');
    expect((await site.cli(['dataset', 'rm', 'COUNT', '--purge'])).stderr).toContain(
      'is being written by job',
    );

    await reply(first, 'GO');
    await ended(second);
    expect(await textOf('COUNT')).toBe('start\nfirst\nsecond\n');
  });

  test('a dead partition loses its drive', async () => {
    await promptOf(await submit(['// ASSGN SYS001,281', '// PAUSE']));
    expect(await enter('VOLUME 281')).toContain('ASSIGNED TO JOB UNITS');
    await site.kill('partition');
    expect((await job(['// ASSGN SYS001,281'])).outcome).toBe(Outcome.COMPLETED);
  });
});

describe('system files', () => {
  test("one step's punch file is later steps' SYSIPT, a part for each", async () => {
    const { listing } = await job([
      "// DLBL IJSYSPH,'CARDS',0",
      'ASSGN SYSPCH,DISK,VOL=SYSWK2',
      ...shell(`printf 'echo one\\n/*\\necho two\\n' >"$SYSPCH"`),
      'CLOSE SYSPCH,PUNCH',
      "// DLBL IJSYSIN,'CARDS'",
      'ASSGN SYSIPT,DISK,VOL=SYSWK2',
      '// EXEC SHELL',
      '// EXEC SHELL',
      'CLOSE SYSIPT,SYSRDR',
    ]);
    expect(listing).toMatch(/IJSYSPH STORED AS CARDS ON SYSWK2[\s\S]*^one\n.*STEP 2[\s\S]*^two\n.*STEP 3/m);
  });

  test('SYSIN on disk is read as job control up to its CLOSE', async () => {
    const stream = ['/&', '// JOB INNER', ...shell('echo from disk'), 'CLOSE SYSIN,00C', '// EXEC NEVER', ''];
    await site.ok(['dataset', 'put', '-', 'STREAM', '--text', '--lrecl', '80', '--code-page', 'IBM-037'], {
      input: stream.join('\n'),
    });
    const { listing, outcome } = await job([
      "// DLBL IJSYSIN,'STREAM'",
      'ASSGN SYSIN,DISK',
      ...shell('echo from the deck'),
    ]);
    expect(listing).toMatch(/JOB INNER[\s\S]*^from disk$[\s\S]*^from the deck$/m);
    expect(outcome).toBe(Outcome.COMPLETED);
  });

  test('SYSLST goes to tape, is dropped with IGN, and returns to the spool if the job fails', async () => {
    const saved = await job([
      '// ASSGN SYSLST,IGN',
      ...shell('echo dropped'),
      "// TLBL IJSYSLS,'REPORT'",
      '// ASSGN SYSLST,281',
      ...shell('echo on tape'),
    ]);
    expect(saved.listing).not.toMatch(/^(dropped|on tape)/m);
    const [, serial] = /IJSYSLS STORED AS REPORT, FILE 1 OF TAPE (\w+)/.exec(saved.listing);
    const read = await job([`// TLBL IJSYSIN,'REPORT',,${serial}`, '// ASSGN SYSIPT,281', '// EXEC SHELL']);
    expect(read.listing).toMatch(/on: not found/);

    const failed = await job([
      "// DLBL IJSYSLS,'HALF',0",
      '// ASSGN SYSLST,141',
      ...shell('echo kept'),
      'CANCEL',
    ]);
    expect(failed.listing).toMatch(/OFJ28I.*\nkept$/m);
    expect((await site.cli(['dataset', 'get', 'HALF'])).status).not.toBe(0);
  });

  test('a system file without its label says which to give', async () => {
    expect((await job(['// ASSGN SYSPCH,141'])).reason).toContain("// DLBL IJSYSPH,'file id'");
    expect((await job(['// ASSGN SYSLST,00C'])).reason).toContain('Assign it to a printer');
  });
});

test("an operator's exercise: assignments at pauses, a cancelled loop, and cards to a tape and back", async () => {
  const looping = [
    'IDENTIFICATION DIVISION.',
    'PROGRAM-ID. SPIN.',
    'PROCEDURE DIVISION.',
    'AGAIN.',
    '    GO TO AGAIN.',
  ];
  const number = await submit(
    [
      'LOG',
      '// OPTION LINK,DUMP',
      "ASSGN SYS005,X'00C'",
      "// ASSGN SYS006,X'00E'",
      '// PAUSE NOTE THE UNITS',
      ...['// EXEC FCOBOL', ...looping.map((line) => `       ${line}`), '/*', '// EXEC LNKEDT', '// EXEC'],
      '/&',
      '// PAUSE TRY A CLASS AND A TYPE',
      '// JOB TOTAPE',
      '// PAUSE MOUNT A SCRATCH TAPE, ASSIGN IT AND MARK IT',
      ...['// EXEC DITTO', '$$DITTO CT OUTPUT=SYS005', 'FIRST CARD', 'SECOND CARD', '/*'],
      ...['$$DITTO WTM OUTPUT=SYS005', '$$DITTO REW OUTPUT=SYS005', '$$DITTO EOJ'],
      '/&',
      '// JOB PRINTIT',
      '// PAUSE ASSIGN THE TAPE AND PASS ITS MARKS',
      ...['// EXEC DITTO', '$$DITTO TP INPUT=SYS005', '$$DITTO REW OUTPUT=SYS005', '$$DITTO EOJ'],
    ],
    '0',
  );

  await promptOf(number);
  expect(await enter('MAP')).toContain('BG');
  expect(await enter('LISTIO BG')).toMatch(/SYS005 {2}00C {2}PERM\n.*SYS006 {2}00E {2}TEMP/);
  await reply(number, 'GO');
  await waits(number, 'LINKED');
  await enter('CANCEL BG');

  await promptOf(number);
  expect(await enter('LISTIO BG')).toMatch(/1 ASSIGNMENTS.*\nBG {2}SYS005 {2}00C {2}PERM/);
  await reply(
    number,
    'ASSGN SYS005,UA',
    '// ASSGN SYS005,DISK',
    'LISTIO SYS005',
    '// ASSGN SYS005,2314',
    'LISTIO BG',
    'GO',
  );

  await promptOf(number);
  await enter('MOUNT 280,SCRATCH');
  await reply(number, "// ASSGN SYS005,X'280'", 'MTC WTM,SYS005,2', 'GO');
  await reply(number, '// ASSGN SYS005,280', 'MTC FSF,SYS005,2', 'GO');

  const { listing } = await ended(number);
  expect(listing).toMatch(/TERMINATED DUE TO CANCEL COMMAND[\s\S]*141 {2}\(DISK\)[\s\S]*130 {2}\(2314\)/);
  expect(listing).toMatch(
    /JOB PRINTIT[\s\S]*FIRST CARD[\s\S]*SECOND CARD[\s\S]*EOJ PRINTIT MAX.RETURN CODE=0000/,
  );
});
