import { afterAll, beforeAll, expect, test } from 'vitest';
import { Status } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { IntervalUnit } from '../../lib/contracts/gen/opsframe/scheduler/v1/schedule.ts';
import { ScheduleRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { startCluster } from '../harness/index.ts';
import { lineMode } from './line-mode.ts';

const year = new Date().getUTCFullYear() + 1;
const yy = String(year).slice(2);

let cluster;
let admin;

beforeAll(async () => {
  const scheduler = {
    startDelay: '1h',
    classes: { D: { limit: 3, limits: 'cpu 100' } },
    ranges: { HOLIDAY: [`${year}-11-25 to ${year}-11-26`] },
    execs: { AUDIT: { command: ['true'] }, SECRET: { command: ['true'], users: ['ADMIN'] } },
  };
  cluster = await startCluster({
    services: ['security', 'power', 'console', 'canzlog', 'scheduler'],
    site: { scheduler },
  });
  admin = lineMode(cluster.admin);
  await Promise.all(['ANNA', 'BEN'].map((name) => cluster.newUser(name, ['SUBMIT', 'HOST', 'EXEC'])));
});
afterAll(() => cluster.stop());

const as = (name) => lineMode(cluster.signIn(name, `password-of-${name}`));
const clockOf = (time) => time.toISOString().slice(11, 19);

test("the installation guide's acceptance steps", async () => {
  const user = lineMode(await cluster.newUser('INSTALL', ['SUBMIT', 'HOST', 'EXEC']));
  expect((await user.run('schedule req1 true (at 12:00 again daily')).text).toMatch(
    /Runs at 12:00.*\nNEXT RUN: .* 12:00:00\nTHEN.*\nTHEN/,
  );
  const hourly = (await user.run('schedule req2 true (at :00:01 every 1 on mon- fri again weekly')).request
    .nextTimes;
  const twice = (await user.run('exec req3 vmdmsg admin upgrade (at 9 on fri every :5 for 2')).request
    .nextTimes;
  expect(twice.map(clockOf)).toEqual(['09:00:00', '09:05:00']);

  expect((await user.run('query *')).text).toMatch(
    /EXECUTION STATUS.*\nREQ1 +NOT PREVIOUSLY RUN.*\nREQ2.*\nREQ3/,
  );
  expect((await user.run('query req1 (long')).text).toMatch(
    /USERID: INSTALL {2}REQUEST: REQ1.*AT: 12:00:00[\s\S]*AGAIN DAILY/,
  );

  expect((await user.run('skip req2 2')).text).toContain('SKIPPED 2 TIMES');
  expect((await user.state('req2')).nextTimes[0]).toEqual(hourly[2]);
  await user.run('delay req1 for :15');
  expect((await user.run('q req1')).request.nextTimes.map(clockOf)).toEqual([
    '12:15:00',
    '12:00:00',
    '12:00:00',
  ]);

  expect((await user.run('cancel req*')).lines).toHaveLength(3);
  expect((await user.run('query *')).text.match(/REQUEST CANCELED/g)).toHaveLength(3);
  const { purgeTime } = await user.state('req1');
  expect(Math.round((purgeTime - Date.now()) / 86_400_000)).toBe(3);
});

// Every form of option that the user's guide shows in an example.
test.each([
  'at 21:00:00',
  `at 21:00:00 from 06/30/${yy}`,
  'at 21:00:00 from 1 mon jun',
  'at 21:00:00 on mon',
  'again daily at 20:00:00 dump vm dumpsto anna consto anna logoff yes',
  'at 17:00:00 again daily except',
  'at 17:00:00 again daily log spool anna',
  'at 17:00:00 again daily nolog',
  `class d again monthly from 01/01/${yy}`,
  `at 20:00:00 within 04:00:00 from 01/31/${yy} again monthend`,
  'release anna',
  'at 19:00:00 storage 5m',
  'at 15:30:00 cpu 60 sio 1000 uio 1000 monitor yes console yes',
  'again hourly inside third',
  'at 10:00:00 again daily inside holiday',
  'at 10:00:00 again daily outside holiday',
  'at 05:00:00 again daily user anna',
  'at 08:00:00 every 04:00:00 to 17:00:00',
  `at 06:00:00 again bi daily from 06/01/${yy} until 06/30/${yy}`,
  'at 13:00:00 to 18:00:00 again hourly',
  'every 00:15:00 fromtime 17:00:00 totime 06:00:00',
  'again bdaily',
  'again bi weekly',
  'on wed again bi weekly)',
  'from f b jan again monthly)',
  'again daily from f b 3q)',
  'again daily until l b dec)',
  'at 23:00 from f sat m again monthly)',
  'again bi weekly from l b jan until l b 4q)',
  'on mon during 2q)',
  `again daily during jan from 01/10/${yy})`,
  'at 18:00 on fri again weekly sysname ssi00123)',
  "cron '0 9 * * 1-5' zone Europe/Berlin calendar DE roll next catchup last retry 2 timeout :30 deadline at 12",
  'at 7 ag daily w * cp 5 s 1 u 1 st 64m m y ex sp ben',
])('a request takes (%s', async (options) => {
  const user = options.includes('user anna') ? '(user anna' : '';
  const { request } = await admin.run(`sched example true (${options}`);
  expect(request.meaning).toMatch(/^Runs /);
  expect(request.meaning).not.toContain('23:59:59');
  expect(request.nextTimes.length > 0).toBe(!options.startsWith('release'));
  await admin.run(`can example ${user}`);
});

test.each([
  ['schedule r true (class d at 9', 'AT cannot go with CLASS'],
  ['schedule r true (class d within :5', 'WITHIN cannot go with CLASS'],
  ['schedule r true (class z', "not one of this site's classes, which are: D"],
  ['schedule r true (class d cpu 101', "over class D's limit"],
  ['schedule r true (dump n dumpto anna', 'DUMPTO cannot go with DUMP N'],
  ['schedule r true (inside first outside third', 'OUTSIDE'],
  ['schedule r true (at 9 again daily until 01/01/20', 'UNTIL'],
  ['schedule r true (at 9 colour red', 'colour'],
  ['schedule r true (storage lots', '"lots" is not allowed after STORAGE'],
  ['schedule r true (spool nobody', 'there is no user NOBODY for SPOOL'],
  ['schedule r true (after ghost', 'no such request'],
  ['schedule r true (maxrc 4', 'add AFTER'],
  ['schedule r (at 9', 'nothing to run'],
  ['schedule muchtoolong true', 'is not a request name'],
  ['schedule r R RDR,MISSING (at 9', 'there is no job MISSING'],
  ['exec r unknown (at 9', 'give one of AUDIT, SECRET, VMDDOS, VMDMSG'],
  ['exec r audit (cpu 5', 'CPU is not an option for EXEC'],
  ['schedule r echo x at 23:00 again daily', 'looks like options'],
  ['hold maybe r', 'give ON or OFF'],
  ['query * (stack fifo', 'STACK'],
  ['frobnicate', 'is not a command'],
])('%s is refused with return code 24', async (text, cause) => {
  expect(await admin.attempt(text)).toMatchObject({ returnCode: 24, text: expect.stringContaining(cause) });
});

test('CHANGE keeps what it is not given, clears what it is told to, and undoes a CANCEL', async () => {
  await admin.run(`schedule status true (at 21 on fri again weekly cpu 9 until 12/31/${yy}`);
  expect((await admin.attempt('schedule status true')).returnCode).toBe(24);
  await admin.run('change status (again daily logoff yes monitor yes clear until');
  await admin.run('cancel status');
  expect((await admin.state('status')).nextTimes).toEqual([]);

  const { request } = await admin.run('ch status echo other');
  expect(request).toMatchObject({ cancelled: false, status: Status.NOT_PREVIOUSLY_RUN });
  expect(request.definition).toMatchObject({
    work: { kind: { value: 'echo other' } },
    schedule: { at: 21 * 3600, on: [], until: undefined, again: { unit: IntervalUnit.DAILY } },
    options: { cpuSeconds: 9, logoff: true },
  });
  expect(request.nextTimes.map(clockOf)).toEqual(['21:00:00', '21:00:00', '21:00:00']);
});

test('DELAY UNTIL moves every run and keeps the cycle, and a held request is neither delayed nor skipped', async () => {
  const before = (await admin.run(`schedule moved true (at 9 from 03/01/${yy} again 10 days`)).request
    .nextTimes;
  const after = (await admin.run('delay moved until 08:00:00')).request.nextTimes;
  expect(after.map((time, index) => before[index] - time)).toEqual([3_600_000, 3_600_000, 3_600_000]);

  expect((await admin.run('hold on moved')).request.status).toBe(Status.USER_REQUEST_ON_HOLD);
  for (const text of ['skip moved', 'delay moved for 1'])
    expect((await admin.attempt(text)).text).toContain('is on hold');
  expect((await admin.run('h off moved')).request.status).toBe(Status.USER_HOLD_REMOVED);
});

test.each([
  ['delay undone until 9', 0],
  ['delay undone until 8', 3_600_000],
  ['change undone (at 8', 3_600_000],
])('after DELAY FOR, %s neither keeps the delay nor loses the run', async (text, earlierMs) => {
  const { request } = await admin.run(`schedule undone true (at 9 from 03/01/${yy} again daily for 2`);
  await admin.run('delay undone for 1');
  const after = (await admin.run(text)).request.nextTimes;
  await admin.run('cancel undone');
  expect(after.map(Number)).toEqual(request.nextTimes.map((time) => time - earlierMs));
});

test('SKIP counts against FOR, and is refused for a single run', async () => {
  await admin.run('schedule thrice true (at 9 again daily for 3');
  expect((await admin.run('skip thrice')).request.nextTimes).toHaveLength(2);
  expect((await admin.run('skip thrice 5')).request.status).toBe(Status.SKIPPED_TO_COMPLETION);
  await admin.run('schedule single true (at 9');
  expect((await admin.attempt('skip single')).text).toContain('runs only once');
});

test('WHEN lists by request or sorted, within dates, to the terminal, a file or the list queue', async () => {
  const anna = as('ANNA');
  await anna.run('schedule wa true (at 10 again daily');
  await anna.run('schedule wb true (at 9 again daily');
  const names = async (text) => (await anna.run(text)).futureRuns.map(({ name }) => name).join();

  expect(await names(`when w* (from 09/07/${yy} until 09/08/${yy}`)).toBe('WA,WA,WB,WB');
  expect(await names(`when w* (from 09/07/${yy} until 09/08/${yy} sort`)).toBe('WB,WA,WB,WA');
  expect(await names(`when wa (from 09/07/${yy}`)).toBe('WA');
  expect(await names('w wa (next 4')).toBe('WA,WA,WA,WA');

  const filed = await anna.run('query wa (long file times');
  expect(filed).toMatchObject({
    lines: [],
    fileName: 'times',
    fileLines: expect.arrayContaining([expect.stringContaining('REQUEST: WA')]),
  });
  expect((await anna.run('when wb (next 2 print term')).lines).toHaveLength(4);
  expect(await anna.file('VMSCHED', '')).toMatchObject({
    owner: 'ANNA',
    text: expect.stringMatching(/\nWB .*\nWB /),
  });
  expect((await anna.run('query w* (next')).requests).toHaveLength(1);
  expect((await anna.attempt('query nothing')).returnCode).toBe(28);
});

test("another user's requests need their password or NOPASS, and options need their rights", async () => {
  const [anna, ben] = [as('ANNA'), as('BEN')];
  await anna.run('schedule private true (at 9');

  expect(await ben.attempt('cancel private (user anna')).toMatchObject({
    returnCode: 12,
    needsPassword: true,
  });
  expect((await ben.attempt('cancel private (user anna password wrong-guess')).returnCode).toBe(12);
  expect((await ben.attempt('release anna private')).returnCode).toBe(12);
  expect((await ben.attempt('query * (user *')).returnCode).toBe(12);
  expect((await ben.run('query private (user anna password password-of-ANNA')).request.owner).toBe('ANNA');
  expect((await admin.run('query private (user *')).request.owner).toBe('ANNA');

  for (const text of ['schedule r true (log', 'transfer private anna ben', 'start class d']) {
    expect((await ben.attempt(text)).returnCode).toBe(12);
  }
  expect((await ben.run('config exec')).lines).toEqual(['AUDIT', 'VMDDOS', 'VMDMSG']);
  const clerk = lineMode(await cluster.newUser('CLERK', ['SUBMIT']));
  expect((await clerk.attempt('schedule r true')).text).toContain('HOST right');
  expect((await clerk.attempt('exec r audit')).text).toContain('EXEC right');
});

test('TRANSFER moves all or nothing, and a clash of names is return code 24', async () => {
  const [anna, ben] = [as('ANNA'), as('BEN')];
  for (const name of ['t1', 't2']) await anna.run(`schedule ${name} true (at 9`);
  await ben.run('schedule t2 true (at 9');

  expect((await admin.attempt('transfer t* anna ben')).returnCode).toBe(24);
  expect((await anna.run('query t*')).requests).toHaveLength(2);
  await admin.run('trans t1 anna ben');
  expect((await ben.state('t1')).owner).toBe('BEN');
  expect((await anna.attempt('query t1')).returnCode).toBe(28);
});

test('AFTER refuses a circle', async () => {
  await admin.run('schedule c1 true (at 9');
  await admin.run('schedule c2 true (after c1');
  await admin.run('schedule c3 true (after c1, c2');
  expect((await admin.attempt('change c1 (after c3')).text).toContain('C1 after C3 after C1');
  expect((await admin.attempt('transfer c1 admin anna')).text).toContain('transfer both at once');
});

test('a typed request has a structured schedule, and a repeat of its id returns the first answer', async () => {
  const schedule = { at: 6 * 3600, again: { unit: IntervalUnit.BDAILY }, zone: 'Asia/Tokyo' };
  const definition = { name: 'typed', work: { kind: { $case: 'command', value: 'true' } }, schedule };
  const request = ScheduleRequest.create({ requestId: 'typed-once', definition });

  const first = await cluster.admin.scheduler.schedule(request);
  expect(first.request.nextTimes.map(clockOf)).toEqual(['21:00:00', '21:00:00', '21:00:00']);
  expect(await cluster.admin.scheduler.schedule(request)).toEqual(first);
  await expect(cluster.admin.scheduler.schedule({ ...request, requestId: '' })).rejects.toMatchObject({
    code: 'ALREADY_EXISTS',
  });

  const wrong = ScheduleRequest.create({
    definition: { ...definition, name: 'wrong', schedule: { at: 90_000 } },
  });
  await expect(cluster.admin.scheduler.schedule(wrong)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test('the console takes the same commands, keeps their case, and masks a password', async () => {
  const enter = async (text) =>
    (await cluster.admin.console.enter({ requestId: '', text })).messages
      .flatMap(({ lines }) => lines)
      .join('\n');
  await enter('vmsched schedule typedin echo Mixed (at 9 user anna password password-of-ANNA');
  expect(await enter('VMSCHED Q TYPEDIN (LONG USER ANNA')).toContain('COMMAND: echo Mixed');
  expect((await admin.consoleLine('schedule typedin')).lines[0]).not.toContain('password-of');
  await enter('vmsched set display expert');
  expect(await enter('vmsched config')).toMatch(/CLASS D IS STOPPED[\s\S]*LEVEL IS EXPERT/);
});
