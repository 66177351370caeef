import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { QueueEventType } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { JobState, Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { pause } from '../../lib/platform/waiting.ts';
import { startCluster, startInstallation, until } from '../harness/index.ts';

let installation;

beforeAll(async () => {
  installation = await startInstallation({ site: { leaseMs: 8000 } });
});
afterAll(() => installation.stop());

const everything = ['supervisor', 'power', 'partition', 'console', 'canzlog', 'security', 'redis', 'nats'];
const expectedOutput = Array.from({ length: 3000 }, (_, index) => `${index + 1}\n`).join('');

async function crash(victim) {
  if (victim !== 'everything') return installation.kill(victim);
  const { processes } = await installation.status();
  await installation.kill('supervisor');
  for (const { pid } of processes) process.kill(pid, 'SIGKILL');
  await installation.up();
}

test.each([...everything.slice(1), 'everything'])(
  'kill -9 of %s in mid-run loses no confirmed job and repeats none',
  async (victim) => {
    const { admin } = installation;
    const ledger = join(installation.home.root, `ledger-${victim}`);
    const ran = () => readFileSync(ledger, 'utf8').trim().split('\n').map(Number);
    const submit = () =>
      admin.submit(['sh', '-c', 'echo $OPSFRAME_JOB_NUMBER >> "$0"; sleep 0.1; seq 1 3000', ledger]);

    const numbers = await Promise.all(Array.from({ length: 30 }, submit));
    await until(() => ran().length >= 8);
    const crashed = crash(victim);
    for (let count = 0; count < 20; count++) numbers.push(await submit());
    await crashed;
    await installation.ready();

    const jobs = await Promise.all(numbers.map((number) => admin.wait(number)));
    const whole = jobs.filter(({ outcome }) => outcome === Outcome.COMPLETED);
    const interrupted = jobs.filter(({ outcome }) => outcome === Outcome.INTERRUPTED);

    expect(new Set(numbers).size).toBe(50);
    expect(whole.length + interrupted.length).toBe(50);
    expect(interrupted.length).toBeLessThanOrEqual(['partition', 'everything'].includes(victim) ? 5 : 0);
    expect(new Set(ran()).size).toBe(ran().length);
    expect(numbers).toEqual(expect.arrayContaining(ran()));
    expect(ran()).toEqual(expect.arrayContaining(whole.map(({ number }) => number)));
    for (const { number } of whole) expect(String(await admin.output(number))).toBe(expectedOutput);

    const unannounced = new Set(numbers);
    for await (const { event } of admin.power.watch({ afterSequence: 0, number: 0 })) {
      if (event.type === QueueEventType.ENDED) unannounced.delete(event.entry.number);
      if (unannounced.size === 0) break;
    }
  },
);

test('a frozen partition gets no job, and one that it never heard of is queued again', async () => {
  const own = await startCluster({ services: ['security', 'power', 'partition'], site: { leaseMs: 2000 } });
  onTestFinished(() => own.stop());
  const { admin } = own;
  const partition = own.process('partition');
  const jobOf = async (number) => (await admin.power.getJob({ number })).job;

  // It has just reported, so the spool takes it to be there.
  await admin.wait(await admin.submit(['true']));
  partition.signal('SIGSTOP');
  const unheard = await admin.submit(['true']);
  await pause(400);
  const later = await admin.submit(['true']);
  await until(
    async () => (await admin.power.listPartitions({})).partitions.length === 0,
    'the lease to lapse',
  );
  expect(await jobOf(later)).toMatchObject({ state: JobState.QUEUED, run: 0 });

  partition.signal('SIGCONT');
  for (const number of [unheard, later])
    await until(async () => (await jobOf(number)).outcome === Outcome.COMPLETED, `job ${number}`);
});
