import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { QueueEvent, QueueEventType } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import {
  AlterEntriesRequest,
  DeleteEntriesRequest,
  ListEntriesRequest,
  ListJobsRequest,
  SubmitRequest,
  WaitCause,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, JobState, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinCluster, until } from '../harness/index.ts';
import { shellDeck, untilExists } from './decks.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster();
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

async function enter(text, { requestId = '', as = admin } = {}) {
  const { messages, returnCode } = await as.console.enter({ requestId, text });
  return { text: messages.flatMap(({ lines }) => lines).join('\n'), returnCode };
}

async function entries(selection, as = admin) {
  return (await as.power.listEntries(ListEntriesRequest.create({ selection }))).entries;
}

const jobOf = async (number) => (await admin.power.getJob({ number })).job;

test('subscribers see each event of a job in order, and Watch gives the same', async () => {
  const nats = await cluster.servers.natsClient();
  const seen = [];
  nats.subscribe('opsframe.power.>', {
    callback: (_, { subject, data }) => seen.push({ subject, event: QueueEvent.decode(data) }),
  });
  await nats.flush();

  const number = await admin.submit(shellDeck('EVENTS', 'exit 4', 'DISP=H'));
  await enter('R RDR,EVENTS');
  await until(() => seen.some(({ event }) => event.type === QueueEventType.DELETED));

  expect(seen.map(({ subject }) => subject.replace('opsframe.power.', ''))).toEqual([
    'rdr.queued',
    'rdr.altered',
    'rdr.started',
    'rdr.step_ended',
    'lst.queued',
    'rdr.ended',
    'rdr.deleted',
  ]);
  expect(seen[1].event.actor).toBe('ADMIN');
  expect(seen[3].event.step).toMatchObject({ program: 'SHELL', returnCode: 4 });
  expect(seen[5].event.job).toMatchObject({ number, outcome: Outcome.COMPLETED, maxReturnCode: 4 });

  const watched = [];
  for await (const { event } of admin.power.watch({ afterSequence: 0, number })) {
    if (watched.push(event) === seen.length) break;
  }
  expect(watched).toEqual(seen.map(({ event }) => event));
});

test('a repeated request id gives one job, for each user', async () => {
  const deck = shellDeck('REPEAT', 'true', 'DISP=H');
  const numbers = await Promise.all([1, 2, 3].map(() => admin.submit(deck, { requestId: 'same' })));
  expect(new Set(numbers).size).toBe(1);
  expect(await entries({ queue: Queue.RDR, name: 'REPEAT' })).toHaveLength(1);

  const other = await cluster.newUser('OTHER');
  expect(await other.submit(deck, { requestId: 'same' })).not.toBe(numbers[0]);
});

test('a kept job stays as L, runs again on release, and a repeated release does not run it', async () => {
  const number = await admin.submit(shellDeck('KEPT', 'echo run $OPSFRAME_JOB_RUN', 'DISP=K'));
  await admin.wait(number);
  expect((await entries({ queue: Queue.RDR, number }))[0].disposition).toBe(Disposition.LEAVE);

  const release = { requestId: 'release-kept', selection: { queue: Queue.RDR, number } };
  const first = await admin.power.releaseEntries(DeleteEntriesRequest.create(release));
  expect((await admin.wait(number)).run).toBe(2);
  expect(await admin.power.releaseEntries(DeleteEntriesRequest.create(release))).toEqual(first);

  expect(await jobOf(number)).toMatchObject({ run: 2, state: JobState.ENDED });
  expect(String(await admin.output(number))).toMatch(/^run 2$/m);
  expect((await entries({ queue: Queue.LST, number })).map(({ segment }) => segment)).toEqual([1, 2]);
});

test('commands in long and short form alter, hold, release, display and delete', async () => {
  const number = await admin.submit(shellDeck('MOVED', 'true', "CLASS=Z,USER='Pay, weekly'"));
  expect((await admin.power.explainJob({ number })).cause).toBe(WaitCause.NO_PARTITION);

  expect((await enter('phold rdr,moved')).text).toContain('1R88I  OK : 1 ENTRY HELD');
  expect(await enter('H RDR,MOVED')).toMatchObject({ returnCode: 4 });
  await enter(`A RDR,MOVED,${number},CLASS=A,PRI=8`);
  expect((await enter('D RDR,*MOV')).text).toMatch(
    /1R46I {2}MOVED {4}\d{5} 8 H A +7 {3}FROM=\(ADMIN\) U='Pay, weekly'/,
  );
  expect((await enter('D RDR,FREE')).text).not.toContain('MOVED');
  expect((await admin.power.explainJob({ number })).cause).toBe(WaitCause.HELD);

  await enter('PRELEASE RDR,MOV*');
  await admin.wait(number);
  await enter('PALTER LST,MOVED,FNO=WIDE,COPY=2,DISP=K');
  expect((await enter('PDISPLAY LST,MOVED')).text).toMatch(/MOVED {4}\d{5} 8 K A +\d+ {3}2 WIDE/);
  await enter('L LST,MOVED');
  await expect(jobOf(number)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('displays select local, remote and held entries, in one queue or in all', async () => {
  await admin.wait(await admin.submit(shellDeck('FARAWAY', 'true')));
  await admin.submit(shellDeck('NEARBY', 'true', 'DISP=H'));
  await enter('A LST,FARAWAY,REMOTE=7,UINF=BRANCH');
  const shown = async (text) => (await enter(text)).text.match(/FARAWAY|NEARBY/g) ?? [];

  for (const text of ['D RJE', 'D LST,RJE,7', 'D RJE,R007', 'D ALL,CUSER=BRANCH', 'D LST,CRDATE^=01/01/20'])
    expect([text, await shown(text)]).toEqual([text, ['FARAWAY']]);
  for (const text of ['D LOCAL', 'D RDR,LOCAL', 'D HOLD'])
    expect([text, await shown(text)]).toEqual([text, ['NEARBY']]);
  expect(await shown('D RJE,8')).toEqual([]);
  expect((await enter('D RJE,JUNK')).text).toContain('JUNK is not a remote station');
  expect(await enter('L RDR,LOCAL')).toMatchObject({ returnCode: 4 });
  expect((await enter('H BGRDR,5')).text).not.toContain('OFP06I');
  expect((await enter('D A,LST')).text).toContain('NO LST WRITER IS STARTED');
  expect(await enter('PSTART BG,A0,,NPC')).toMatchObject({ returnCode: 0 });
  for (const text of ['L RDR,NEARBY', 'L LST,FARAWAY']) await enter(text);
});

test.each([
  ['L RDR', 'No entries are named'],
  ['D CRD', 'CRD is not a queue'],
  ['A RDR,ALL,PRI=12', '12 is not a priority'],
  ['A RDR,ALL,COLOUR=RED', 'COLOUR= is not an operand here'],
  ['A RDR,ALL,DISP=X', 'X is not a disposition that can be set'],
  ['A RDR,ALL,COPY=2', 'A job has no form'],
  ['A RDR,ALL', 'nothing to alter'],
  ["A RDR,ALL,USER='open", 'A quote is not closed'],
  ['H RDR,PAY,1,2,3', '3 is not an operand here'],
])('%s is refused with its cause', async (command, cause) => {
  expect(await enter(command)).toEqual({ returnCode: 8, text: expect.stringContaining(cause) });
});

test('a running job cannot be deleted, and PFLUSH with HOLD cancels and keeps it', async () => {
  const number = await admin.submit(shellDeck('LONG', 'sleep 600', 'CLASS=4'));
  await until(async () => (await jobOf(number)).state === JobState.RUNNING);
  expect((await enter('D A')).text).toMatch(/F4,A4 +LONG \d{5}/);
  expect((await enter('L RDR,LONG')).text).toContain('OFP03I');

  expect((await enter('F F4,HOLD')).returnCode).toBe(0);
  expect((await admin.wait(number)).outcome).toBe(Outcome.CANCELLED);
  expect((await entries({ queue: Queue.RDR, number }))[0].disposition).toBe(Disposition.HOLD);
  const held = await admin.power.listJobs(ListJobsRequest.create({ name: 'LONG', state: JobState.HELD }));
  expect(held.jobs).toMatchObject([{ number, disposition: Disposition.HOLD }]);
  expect((await enter('L RDR,7')).text).toContain('FOR JOB 7, WRITE 07');
});

test('a wrong JECL card refuses the whole deck with its line and column', async () => {
  const deck = shellDeck('GOOD', 'true') + shellDeck('BAD', 'true', 'PRI=X');
  await expect(admin.submit(deck)).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(/^8:18: .*PRI/),
  });
  expect((await admin.power.listJobs(ListJobsRequest.create({ name: 'GOOD' }))).jobs).toEqual([]);
});

test('a streamed deck that is cut short queues nothing', async () => {
  const part = SubmitRequest.create({ source: { $case: 'deck', value: Buffer.from('// JOB CUT\n/&\n') } });
  await expect(admin.power.submitStream(() => [{ part, last: false }])).rejects.toThrow(/nothing was queued/);
  expect((await admin.power.listJobs(ListJobsRequest.create({ name: 'CUT' }))).jobs).toEqual([]);
});

test("a user sees and changes only their own jobs, and an operator everyone's", async () => {
  const [anna, ben] = await Promise.all([cluster.newUser('ANNA'), cluster.newUser('BEN')]);
  const operator = await cluster.newUser('OPER', ['OPERATOR']);
  const number = await anna.submit(shellDeck('PRIVATE', 'true', 'DISP=H'));

  for (const call of [ben.power.getJob, ben.power.waitJob, ben.power.explainJob, () => ben.output(number)]) {
    await expect(call({ number })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  }
  expect(await entries({ queue: Queue.RDR }, ben)).toEqual([]);
  expect((await ben.power.listJobs(ListJobsRequest.create())).jobs).toEqual([]);
  expect((await enter('L RDR,ALL', { as: ben })).returnCode).toBe(4);
  expect((await enter('R RDR,PRIVATE', { as: operator })).returnCode).toBe(0);
  expect((await anna.wait(number)).outcome).toBe(Outcome.COMPLETED);
  await expect(operator.submit('// JOB NO\n/&\n')).rejects.toThrow(/SUBMIT right/);
});

test('a job that runs programs needs the HOST right', async () => {
  const clerk = await cluster.newUser('CLERK', ['SUBMIT']);
  await expect(clerk.submit(['true'])).rejects.toThrow(/HOST right/);
  await expect(clerk.submit(shellDeck('NATIVE', 'true'))).rejects.toThrow(/HOST right/);
  expect((await clerk.wait(await clerk.submit('// JOB NOTE\n* HELLO\n/&\n'))).outcome).toBe(
    Outcome.COMPLETED,
  );
});

test('any page size lists the same entries and jobs, and a change covers them all', async () => {
  const deck = Array.from({ length: 450 }, (_, index) =>
    shellDeck('PAGED', 'true', `CLASS=W,PRI=${index % 10}`),
  );
  await admin.submit(deck.join(''));
  const selection = { queue: Queue.RDR, name: 'PAGED' };

  async function all(list, field) {
    const numbers = [];
    let pageToken = '';
    do {
      const page = await list(pageToken);
      numbers.push(...page[field].map(({ number }) => number));
      pageToken = page.nextPageToken;
    } while (pageToken);
    return numbers;
  }
  const entryPages = (pageSize) =>
    all(
      (pageToken) => admin.power.listEntries(ListEntriesRequest.create({ selection, pageSize, pageToken })),
      'entries',
    );
  const jobPages = (pageSize) =>
    all(
      (pageToken) => admin.power.listJobs(ListJobsRequest.create({ name: 'PAGED', pageSize, pageToken })),
      'jobs',
    );

  expect(await entryPages(1000)).toHaveLength(450);
  expect(await entryPages(7)).toEqual(await entryPages(1000));
  expect(await jobPages(1000)).toHaveLength(450);
  expect(await jobPages(7)).toEqual(await jobPages(1000));

  const altered = await admin.power.alterEntries(
    AlterEntriesRequest.create({ selection, attributes: { priority: 1 } }),
  );
  const deleted = await admin.power.deleteEntries(DeleteEntriesRequest.create({ selection }));
  expect([altered.summary.changed, deleted.summary.changed]).toEqual([450, 450]);
  expect(await jobPages(1000)).toEqual([]);
});

test('Follow gives output while the job runs, and resumes from a position', async () => {
  const gate = join(cluster.home.root, 'gate');
  const number = await admin.submit(['sh', '-c', `echo first; ${untilExists(gate)}; seq 1 5000`]);

  let position;
  for await (const { data, next } of admin.power.followOutput({ number, from: undefined })) {
    expect([String(data), existsSync(gate)]).toEqual(['first\n', false]);
    position = next;
    break;
  }
  writeFileSync(gate, '');

  let rest = '';
  for await (const { data } of admin.power.followOutput({ number, from: position })) rest += data;
  expect(rest).toBe(Array.from({ length: 5000 }, (_, index) => `${index + 1}\n`).join(''));
});

test('a large deck and its output are stored in chunks, which go when their entries do', async () => {
  const manager = await (await cluster.servers.natsClient()).jetstreamManager();
  const storedBytes = async () => (await manager.streams.info('OPSFRAME_POWER_BLOBS')).state.bytes;
  const lines = Array.from({ length: 60_000 }, (_, index) => `RECORD ${index} é`).join('\n');

  const number = await admin.submit(shellDeck('BULK', `cat <<END\n${lines}\nEND`));
  await admin.wait(number);
  expect(String(await admin.output(number))).toContain(`\n${lines}\n`);
  expect(await storedBytes()).toBeGreaterThan(lines.length);

  await enter('L LST,ALL');
  await until(async () => (await storedBytes()) === 0);
});
