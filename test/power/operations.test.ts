import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { SearchOutputRequest, WaitCause } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { JobState, Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinCluster, startCluster, until } from '../harness/index.ts';
import { shellDeck, untilExists } from './decks.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster({ site: { dynamicClasses: { Y: { max: 2 } } } });
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

async function enter(text, as = admin) {
  const { messages } = await as.console.enter({ requestId: '', text });
  return messages.flatMap(({ lines }) => lines).join('\n');
}

const jobOf = async (number) => (await admin.power.getJob({ number })).job;
const running = (number) => until(async () => (await jobOf(number)).state === JobState.RUNNING);
const namesIn = async (command) =>
  [...(await enter(command)).matchAll(/^1R46I {2}(\S+) +\d{5}/gm)]
    .map(([, name]) => name)
    .sort()
    .join();
const exported = (name) => join(cluster.home.root, 'exports', name);

test('entries are selected by name, generic, form, user, date, priority and DOS/VS queue', async () => {
  const deck = (name, operands, list) =>
    shellDeck(name, 'true', operands).replace('// JOB', () => `* $$ LST ${list}\n// JOB`);
  for (const text of [
    deck('SELA', 'CLASS=2', 'FNO=WIDE,USER=PAY'),
    deck('SELB', 'CLASS=3,PRI=7', 'CLASS=Q'),
  ]) {
    await admin.wait(await admin.submit(text));
  }
  await admin.submit(shellDeck('SELC', 'true', 'CLASS=2,DISP=H,PRI=5'));
  const today = new Date().toISOString().slice(0, 10);

  const expected = {
    'D LST,S+L+': 'SELA,SELB',
    'D LST,CFNO=WIDE': 'SELA',
    'D LST,CUSER=pay': 'SELA',
    'D LST,Q': 'SELB',
    'D LST,*SEL,CPRI=7': 'SELB',
    [`D LST,SEL*,CRDATE<=${today}`]: 'SELA,SELB',
    [`D LST,SEL*,CRDATE>${today}`]: '',
    'D ALL,SEL*': 'SELA,SELB,SELC',
    'D F2RDR,ALL': 'SELC',
    'D F2RDR,5': 'SELC',
    'D F3PRT,ALL': 'SELB',
  };
  for (const [command, names] of Object.entries(expected))
    expect([command, await namesIn(command)]).toEqual([command, names]);
});

test('output is read by page and by line, and searched on the server, across chunks', async () => {
  const number = await admin.submit(['sh', '-c', 'seq 1 300000; printf "\\fTotal ÉCU\\n"']);
  await admin.wait(number);
  const read = async ($case, first, count) =>
    String(await admin.output(number, { part: { $case, value: { first, count } } }));

  expect(await read('lines', 1, 2)).toBe('1\n2\n');
  expect(await read('lines', 250_000, 2)).toBe('250000\n250001\n');
  expect(await read('pages', 4000, 1)).toBe(
    Array.from({ length: 60 }, (_, index) => `${239_941 + index}\n`).join(''),
  );
  expect(await read('pages', 5001, 0)).toContain('Total');
  await expect(read('pages', 9000, 1)).rejects.toMatchObject({ code: 'OUT_OF_RANGE' });

  async function hits(text) {
    const found = [];
    for await (const { page, line } of admin.power.searchOutput(SearchOutputRequest.create({ number, text })))
      found.push([page, line]);
    return found;
  }
  expect(await hits('123456')).toEqual([[2058, 123_456]]);
  expect(await hits('total écu')).toEqual([[5001, 300_001]]);
  expect(await hits('1.3')).toEqual([]);
});

test('PSTART brings in a static partition, and PSTOP and PEND keep jobs waiting with a reason', async () => {
  const number = await admin.submit(shellDeck('SPARE', 'true', 'CLASS=M'));
  await enter('S F7,M7,Q');
  expect((await admin.wait(number)).partition).toBe('F7');
  expect(await enter('D LST,SPARE')).toMatch(/SPARE +\d{5} 3 D Q/);

  for (const [stop, start] of [
    ['P F7', 'START F7'],
    ['PEND', 'PSTART POWER'],
  ]) {
    await enter(stop);
    const waiting = await admin.submit(shellDeck('LATER', 'true', 'CLASS=M'));
    expect(await admin.power.explainJob({ number: waiting })).toMatchObject({
      cause: WaitCause.NO_PARTITION,
      explanation: expect.stringContaining('PSTART'),
    });
    await enter(start);
    expect((await admin.wait(waiting)).outcome).toBe(Outcome.COMPLETED);
  }

  await enter('ALLOC F7=64M');
  await enter('PRTY F7,F8=F9,BG');
  expect(await enter('MAP F7')).toMatch(/F7 +SYSA +M7 +Q +64M +6 +WAITING/);
  expect(await enter('PRTY')).toMatch(/PRTY F7,F8=F9,BG=/);
  expect(await enter('P F7', await cluster.newUser('PLAIN'))).toContain('OPERATOR right');
});

test('a dynamic class runs up to its limit at once, and D ACT shows what a job has printed', async () => {
  const gate = join(cluster.home.root, 'dynamic-gate');
  const numbers = [];
  for (const name of ['DYN1', 'DYN2', 'DYN3'])
    numbers.push(await admin.submit(shellDeck(name, `echo half way\n${untilExists(gate)}`, 'CLASS=Y')));
  await running(numbers[1]);

  expect(await enter('D DYNC')).toContain('2 OF AT MOST 2');
  expect((await jobOf(numbers[2])).state).toBe(JobState.QUEUED);
  await until(async () => /^ +half way$/m.test(await enter('D ACT,DYN1')));
  writeFileSync(gate, '');
  for (const number of numbers) await admin.wait(number);
  expect(await enter('D A')).not.toMatch(/Y\d,Y/);
});

test('a failed job restarts from the step that failed, and its earlier steps do not run again', async () => {
  const [ledger, mended] = ['ledger', 'mended'].map((name) => join(cluster.home.root, name));
  const steps = [
    `echo one >> '${ledger}'; exit 4`,
    `[ -e '${mended}' ] || exit 16`,
    `echo three >> '${ledger}'`,
  ];
  const number = await admin.submit(
    `// JOB STEPS\n${steps.map((step) => `// EXEC SHELL\n${step}\n/*\n`).join('')}/&\n`,
  );
  expect((await admin.wait(number)).maxReturnCode).toBe(16);

  writeFileSync(mended, '');
  expect(await enter(`RESTART ${number},STEP=9`)).toContain('from 1 to 2');
  expect(await enter(`RESTART STEPS,${number}`)).toContain('FROM STEP 2');
  const job = await admin.wait(number);
  expect(job.steps.map(({ index, returnCode }) => [index, returnCode])).toEqual([
    [1, 4],
    [2, 0],
    [3, 0],
  ]);
  expect(job.maxReturnCode).toBe(4);
  expect(readFileSync(ledger, 'utf8')).toBe('one\nthree\n');
});

test('output for another user can be read by that user, who cannot act on the job', async () => {
  const [sender, receiver] = [await cluster.newUser('SENDER'), await cluster.newUser('RECEIVER')];
  const number = await sender.submit(['sh', '-c', 'echo for you; exit 4']);
  await sender.wait(number);
  await expect(receiver.output(number)).rejects.toMatchObject({ code: 'NOT_FOUND' });

  await enter(`A LST,0${number},DEST=(*,RECEIVER)`, sender);
  expect(String(await receiver.output(number))).toBe('for you\n');
  await expect(receiver.power.restartJob({ requestId: '', number, step: 1 })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
});

test('POFFLOAD SAVE and LOAD carry jobs and output whole, and a damaged file loads nothing', async () => {
  const owner = await cluster.newUser('KEEPER');
  const printed = await owner.submit(['seq', '1', '200000'], { name: 'OFFOUT' });
  await owner.wait(printed);
  const bytes = await owner.output(printed);
  await owner.submit(shellDeck('OFFJOB', 'echo back again', 'CLASS=W,PRI=8'));

  expect(await enter('O SAVE,ALL,MONDAY,OFF*')).toContain('2 ENTRIES SAVED');
  expect(await namesIn('D ALL,OFF*')).toBe('');
  expect(await enter('O BACKUP,ALL,MONDAY')).toContain('exists');
  expect(await enter("O BACKUP,ALL,'../escape'")).toContain('is not a file name');

  writeFileSync(exported('torn.offload'), readFileSync(exported('monday.offload')).subarray(0, -20));
  expect(await enter('O LOAD,ALL,TORN')).toMatch(/at byte \d+, so nothing was loaded/);
  expect(await namesIn('D ALL,OFF*')).toBe('');

  expect(await enter('O LOAD,ALL,MONDAY')).toContain('2 ENTRIES LOADED');
  const [, job, listing] = /OFFJOB +(\d+) 8 D W[\s\S]*OFFOUT +(\d+) 3 D A +3334 /.exec(
    await enter('D ALL', owner),
  );
  expect((await owner.output(Number(listing))).equals(bytes)).toBe(true);
  await enter('A RDR,OFFJOB,CLASS=A', owner);
  await owner.wait(Number(job));
  expect(String(await owner.output(Number(job)))).toMatch(/^back again$/m);
});

test('PACCOUNT writes a row for each step and job since the last time, with text that is no formula', async () => {
  await enter('J DEL');
  await admin.wait(await admin.submit(shellDeck('BILLED', 'exit 4', "USER='=1+1'")));
  expect(await enter('J DISK,WEEK1')).toContain('2 ACCOUNTING RECORDS');

  const [heading, step, job] = readFileSync(exported('week1.csv'), 'utf8')
    .trim()
    .split('\r\n')
    .map((row) => row.split(','));
  const fields = (row) => Object.fromEntries(heading.map((name, index) => [name, row[index]]));
  expect(fields(step)).toMatchObject({
    record: 'STEP',
    job_name: 'BILLED',
    user: "'=1+1",
    program: 'SHELL',
    return_code: '4',
  });
  expect(Number(fields(step).peak_storage_bytes)).toBeGreaterThan(0);
  expect(fields(job)).toMatchObject({ record: 'JOB', outcome: 'COMPLETED' });
  expect(await enter('PACCOUNT WEEK2')).toContain('0 ACCOUNTING RECORDS');
});

test('a filling spool warns, then refuses new jobs and loses none, until retention frees it', async () => {
  const small = await startCluster({ site: { spoolBytesMax: '100K', retentionDays: 4 / 86_400 } });
  onTestFinished(() => small.stop());
  const held = await small.admin.submit(shellDeck('HELD', 'true', 'DISP=H'));
  const number = await small.admin.submit(['head', '-c', '200000', '/dev/zero']);
  await small.admin.wait(number);

  expect(await small.admin.output(number)).toHaveLength(200_000);
  await expect(small.admin.submit(['true'])).rejects.toMatchObject({ code: 'RESOURCE_EXHAUSTED' });
  await until(
    async () =>
      (await small.admin.canzlog.search(SearchRequest.create({ filter: { messageId: 'OFP07A' } }))).records
        .length > 0,
  );

  await until(async () => (await enter('D Q', small.admin)).includes('RDR=1 LST=0'));
  expect((await small.admin.power.getJob({ number: held })).job.state).toBe(JobState.HELD);
  expect((await small.admin.wait(await small.admin.submit(['true']))).outcome).toBe(Outcome.COMPLETED);
});
