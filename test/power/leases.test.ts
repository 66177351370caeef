import { afterAll, beforeAll, expect, test } from 'vitest';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ListEntriesRequest, WaitCause } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, JobState, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startCluster, until } from '../harness/index.ts';
import { shellDeck } from './decks.ts';
import { completed, openWorker } from './worker.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await startCluster({
    services: ['security', 'power', 'console', 'canzlog'],
    site: { leaseMs: 2500 },
  });
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

const submit = (name, operands) => admin.submit(shellDeck(name, 'true', operands));
const enter = (text) => admin.console.enter({ requestId: '', text });

async function entryOf(queue, number) {
  return (await admin.power.listEntries(ListEntriesRequest.create({ selection: { queue, number } })))
    .entries[0];
}

test('a partition takes jobs by the order of its classes, then priority, then arrival', async () => {
  await submit('LATE', 'CLASS=C,PRI=9');
  await submit('LOW', 'CLASS=B,PRI=1');
  await submit('HIGH1', 'CLASS=B,PRI=7');
  await submit('HELD', 'CLASS=B,PRI=9,DISP=H');
  await submit('HIGH2', 'CLASS=B,PRI=7');
  await submit('OTHER', 'CLASS=D,PRI=9');

  const worker = await openWorker(cluster, 'BC');
  const names = [];
  for (let sequence = 1; sequence <= 4; sequence++) {
    worker.send({ heartbeat: sequence });
    const assignment = await worker.claim(sequence);
    names.push(assignment.job.name);
    await worker.report(assignment, 1, completed);
  }
  worker.send({ claims: [{ partition: 'ZZ', sequence: 5 }] });

  expect(names).toEqual(['HIGH1', 'HIGH2', 'LOW', 'LATE']);
  expect(await worker.take((response) => response.idlePartitions[0])).toBe('ZZ');
  worker.close();
});

test('a job whose lease lapses keeps its output and waits in X, and the stale lease cannot finish it', async () => {
  const number = await submit('LAPSED', 'CLASS=E');
  const stale = await openWorker(cluster, 'E');
  const first = await stale.claim(1);
  await stale.report(first, 1, { output: Buffer.from('half done\n') });

  expect(await admin.wait(number)).toMatchObject({ outcome: Outcome.INTERRUPTED, run: 1 });
  expect(await stale.report(first, 2, completed)).toMatchObject({ stale: true });
  expect((await entryOf(Queue.RDR, number)).disposition).toBe(Disposition.INTERRUPTED);
  expect(String(await admin.output(number))).toBe('half done\n');
  expect((await admin.power.explainJob({ number })).cause).toBe(WaitCause.INTERRUPTED);
  const search = SearchRequest.create({ filter: { jobNumber: number, messageId: 'OFP01A' } });
  await until(async () => (await admin.canzlog.search(search)).records.length === 1);

  expect((await enter('R RDR,LAP*')).returnCode).toBe(4);
  expect((await enter(`R RDR,LAPSED,${number}`)).returnCode).toBe(0);
  const fresh = await openWorker(cluster, 'E');
  const second = await fresh.claim(1);

  expect(await stale.report(first, 3, completed)).toMatchObject({ stale: true });
  expect(await fresh.report(first, 1, completed)).toMatchObject({ stale: true });
  expect((await admin.power.getJob({ number })).job.state).toBe(JobState.RUNNING);
  expect(await fresh.report(second, 1, completed)).toMatchObject({ stale: false });
  expect(await admin.wait(number)).toMatchObject({ outcome: Outcome.COMPLETED, run: 2 });
  expect((await openWorker(cluster, 'E', { id: stale.id, resume: true })).attached).toBeUndefined();
});

test('only RESTART=YES queues an interrupted job again, and not for ever', async () => {
  const number = await submit('AGAIN', 'CLASS=F,RESTART=YES');
  const worker = await openWorker(cluster, 'F');
  for (let run = 1; run <= 6; run++) {
    worker.send({ heartbeat: run });
    const assignment = await worker.claim(run);
    expect(assignment.job).toMatchObject({ number, run });
    await worker.report(assignment, 1, { end: { outcome: Outcome.INTERRUPTED } });
  }
  expect((await entryOf(Queue.RDR, number)).disposition).toBe(Disposition.INTERRUPTED);
  worker.close();
});

test('claims and reports that are sent again after a reconnect take effect once', async () => {
  const number = await submit('ONCE', 'CLASS=G');
  const waiting = await submit('NEXT', 'CLASS=G');
  const before = await openWorker(cluster, 'G');
  const assignment = await before.claim(1);
  const progress = { output: Buffer.alloc(20_000, 'x'), steps: [{ index: 1, outcome: Outcome.COMPLETED }] };
  await before.report(assignment, 1, progress);

  const after = await openWorker(cluster, 'G', { id: before.id, resume: true });
  expect((await after.claim(1)).fencingToken).toBe(assignment.fencingToken);
  await after.report(assignment, 1, progress);
  const last = { ...completed, output: Buffer.from('end') };
  await after.report(assignment, 2, last);
  expect(await after.report(assignment, 2, last)).toMatchObject({ stale: false });

  // The old stream is still open, and must not be able to take a job that nobody would run.
  before.send({ claims: [{ partition: 'ZZ', sequence: 2 }], drain: true });
  await before.take((response) => response.drained);

  expect((await admin.wait(number)).steps).toHaveLength(1);
  expect(String(await admin.output(number))).toBe(`${'x'.repeat(20_000)}end`);
  expect((await admin.power.getJob({ number: waiting })).job.state).toBe(JobState.QUEUED);
});
