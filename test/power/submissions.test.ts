import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { JobRunner } from '../../lib/client/job-runner.ts';
import {
  BatchSubmitRequest,
  CreateListingRequest,
  DeleteEntriesRequest,
  ReleaseEntriesRequest,
  SubmitRequest,
  WaitCause,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, JobState, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { refusalCodes } from '../../lib/platform/refusal.ts';
import { joinCluster, until } from '../harness/index.ts';
import { completed, openWorker } from './worker.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster({ services: ['security', 'power', 'partition', 'console'] });
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

const held = (requestId) => ({
  requestId,
  source: { $case: 'command', value: { arguments: ['true'] } },
  attributes: { disposition: Disposition.HOLD },
});
const asRepeat = (result) => ({ ...result, repeat: { contentDiffers: false } });
const batch = async (as, requests) =>
  (await as.power.batchSubmit(BatchSubmitRequest.create({ requests }))).results;
const list = async (as, fields) =>
  (await as.power.createListing(CreateListingRequest.create({ name: 'NOTE', ...fields }))).number;

test('a batch gives each request its own result, and the same again', async () => {
  const requests = Array.from({ length: 1000 }, (_, index) => held(`batch-${index}`));
  requests[1] = { ...requests[1], name: 'FAR TOO LONG' };
  const results = await batch(admin, requests);

  expect(refusalCodes[results[1].code]).toBe('INVALID_ARGUMENT');
  expect(results[1].message).toContain('is not a job name');
  expect(new Set(results.flatMap(({ jobs }) => jobs.map(({ number }) => number))).size).toBe(999);
  expect(await batch(admin, requests)).toEqual(
    results.map((result) => (result.code ? result : asRepeat(result))),
  );
  await expect(batch(admin, [...requests, held('')])).rejects.toThrow('at most 1000');
});

test('a repeat gets its first answer after the rights are gone, and a new request is refused', async () => {
  const [first] = await batch(await cluster.newUser('LEAVER'), [held('old')]);
  await admin.security.setRights({ requestId: '', name: 'LEAVER', rights: [] });

  const [repeat, fresh] = await batch(cluster.signIn('LEAVER', 'password-of-LEAVER'), [
    held('old'),
    held('new'),
  ]);
  expect(repeat).toEqual(asRepeat(first));
  expect(refusalCodes[fresh.code]).toBe('PERMISSION_DENIED');
  expect(fresh.message).toContain('SUBMIT');
});

test('a job and its events carry its origin and its lines of output', async () => {
  const number = await admin.submit(['seq', '7'], { origin: 'nightly/ü' });
  expect(await admin.wait(number)).toMatchObject({ origin: 'nightly/ü', outputLines: 7 });
  for await (const { event } of admin.power.watch({ afterSequence: 0, number })) {
    expect(event.job.origin).toBe('nightly/ü');
    break;
  }
});

test.each([
  [{ origin: 'x'.repeat(129) }, 'not an origin'],
  [{ system: 'A:B' }, 'not a system name'],
  [{ limits: { storageBytes: 1e15 } }, 'not a limit'],
])('%j is refused', async (request, text) => {
  await expect(admin.submit(['true'], request)).rejects.toThrow(text);
});

test('a system takes its own jobs and those for any system, in one order', async () => {
  const submit = (system, priority) =>
    admin.submit(['true'], { system, attributes: { class: 'Q', priority } });
  const foreign = await submit('faraway', 9);
  const numbers = [
    await submit('', 3),
    await submit('TEST', 3),
    await submit('', 3),
    await submit('TEST', 5),
  ];
  const worker = await openWorker(cluster, 'Q');
  expect((await admin.power.explainJob({ number: numbers[1] })).explanation).toContain('behind 2 other jobs');

  const taken = [];
  for (const sequence of [1, 2, 3, 4]) {
    const assignment = await worker.claim(sequence);
    taken.push(assignment.job.number);
    await worker.report(assignment, 1, completed);
  }
  expect(taken).toEqual([numbers[3], ...numbers.slice(0, 3)]);

  const { cause, explanation } = await admin.power.explainJob({ number: foreign });
  expect(cause).toBe(WaitCause.NO_PARTITION);
  expect(explanation).toContain('on system FARAWAY, which has no partition attached');
  worker.close();
});

test.each([0, 100, 3 << 20])('a listing of %i bytes is made once and reads back whole', async (size) => {
  const fields = { requestId: `listing-${size}`, data: randomBytes(size) };
  const number = await list(admin, fields);

  expect(await list(admin, fields)).toBe(number);
  expect((await admin.output(number)).equals(fields.data)).toBe(true);
  expect(await admin.wait(number)).toMatchObject({ name: 'NOTE', state: JobState.ENDED, run: 0 });
});

test('a listing has a size limit, and a user makes one for nobody else', async () => {
  await expect(list(admin, { data: Buffer.alloc((3 << 20) + 1) })).rejects.toThrow('over 3 MiB');
  await expect(list(admin, { owner: 'ANN' })).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  await expect(list(cluster.asService('partition'), { owner: 'ANN' })).rejects.toThrow('may not call');
});

test('a stream runs jobs side by side, tells each stage, and gives a repeat the same jobs', async () => {
  const runner = new JobRunner(admin.power);
  onTestFinished(() => runner.close());
  const deck = (text, more = {}) =>
    SubmitRequest.create({ source: { $case: 'deck', value: Buffer.from(text) }, ...more });
  const two = deck('// JOB ONE\n/&\n// JOB TWO\n// EXEC SHELL\nexit 4\n/*\n/&\n', { requestId: 'two' });

  const deleted = runner.run(held(''), ([{ number }]) =>
    admin.power.deleteEntries(DeleteEntriesRequest.create({ selection: { queue: Queue.RDR, number } })),
  );
  await expect(deleted).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(runner.run(deck('', { name: 'FAR TOO LONG' }))).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });

  const jobs = await runner.run(two);
  expect(jobs).toMatchObject([
    { name: 'ONE', state: JobState.ENDED, maxReturnCode: 0 },
    { name: 'TWO', maxReturnCode: 4, steps: [{ program: 'SHELL' }] },
  ]);
  expect(await runner.run(two)).toEqual(jobs);

  const many = await Promise.all(Array.from({ length: 1100 }, () => runner.run(deck('// JOB NONE\n/&\n'))));
  expect(new Set(many.map(([{ number }]) => number)).size).toBe(1100);
});

test('a stream that a restart of the spool breaks goes on, and runs no job twice', async () => {
  const runner = new JobRunner(admin.power);
  onTestFinished(() => runner.close());
  const numbers = [];
  const running = runner.run(held(''), ([{ number }]) => numbers.push(number));
  const number = await until(() => numbers[0]);

  await cluster.process('power').restart();
  await admin.power.releaseEntries(ReleaseEntriesRequest.create({ selection: { queue: Queue.RDR, number } }));
  expect(await running).toMatchObject([{ number, run: 1, maxReturnCode: 0 }]);
  expect(numbers).toEqual([number]);
});
