import { afterAll, beforeAll, expect, test } from 'vitest';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinCluster } from '../harness/index.ts';

let cluster;

beforeAll(async () => {
  cluster = await joinCluster({ services: ['security', 'power', 'partition', 'console'] });
});
afterAll(() => cluster.stop());

const step = (script) => `// EXEC SHELL\n${script}\n/*\n`;
const spin = 'while :; do :; done';
const burn = (seconds) => `perl -e '1 while (times)[0] + (times)[1] < ${seconds}'`;
const hold = (mebibytes, seconds) => `perl -e '$x = "x"; $x x= ${mebibytes} << 20; sleep ${seconds}'`;

async function run(limits, ...cards) {
  const { admin } = cluster;
  const number = await admin.submit(`// JOB LIMITED\n${cards.join('')}/&\n`, { limits });
  return { ...(await admin.wait(number)), listing: String(await admin.output(number)) };
}

function expectPassed(job, name, limit) {
  expect(job.outcome).toBe(Outcome.ABENDED);
  expect(job.reason).toContain(`${name} limit of ${limit}`);
  expect(Number(/, at ([\d.]+)/.exec(job.reason)[1])).toBeGreaterThan(Number.parseFloat(limit));
  expect(job.listing).toContain('1S78I  JOB TERMINATED DUE TO EXCEEDED LIMIT');
}

test('a job within its limits completes', async () => {
  const limits = {
    cpuSeconds: 5,
    storageBytes: 2 ** 28,
    diskIoCount: 1e6,
    recordCount: 3,
    elapsedSeconds: 4e9,
  };
  const job = await run(limits, step('seq 2; sleep 0.5; printf 3'));
  expect(job).toMatchObject({ outcome: Outcome.COMPLETED, limits });
});

test('CPU counts a process that left the group of a step that is still running', async () => {
  const job = await run({ cpuSeconds: 1 }, step(`(setsid sh -c '${spin}' &); sleep 600`), step('true'));
  expectPassed(job, 'CPU', '1 s');
  expect(job.steps).toHaveLength(1);
  expect(job.steps[0].cpuUs).toBeGreaterThan(1e6);
});

test('CPU counts orphans that have ended', async () => {
  const orphan = `(${burn(0.4)} &) | cat\n`;
  expectPassed(await run({ cpuSeconds: 1 }, step(`${orphan.repeat(3)}sleep 600`)), 'CPU', '1 s');
});

test('CPU adds up over steps', async () => {
  const job = await run({ cpuSeconds: 1 }, step(burn(0.6)), step(burn(0.6)), step('true'));
  expectPassed(job, 'CPU', '1 s');
  expect(job.steps).toHaveLength(2);
});

test('STORAGE adds up over processes', async () => {
  const job = await run({ storageBytes: 60 << 20 }, step(`${hold(40, 600)} & ${hold(40, 600)}`));
  expectPassed(job, 'STORAGE', '61440K');
});

test('STORAGE counts the pages that forked processes share once', async () => {
  const forks = `perl -e '$x = "x"; $x x= 40 << 20; fork; fork; sleep 1'`;
  expect((await run({ storageBytes: 100 << 20 }, step(forks))).outcome).toBe(Outcome.COMPLETED);
});

test('a step too short to be sampled is judged by its final figures', async () => {
  expectPassed(await run({ storageBytes: 16 << 20 }, step(hold(20, 0))), 'STORAGE', '16384K');
});

test('SIO stops a step that has written too much', async ({ skip }) => {
  const write = 'dd if=/dev/zero of=file bs=1M count=2 conv=fsync';
  skip((await run(undefined, step(write))).steps[0].ioBlocks === 0, 'the work directory is not on a disk');
  expectPassed(await run({ diskIoCount: 1000 }, step(`${write}; sleep 600`)), 'SIO', '1000 blocks');
});

test('UIO stops endless output, and counts an unfinished last line', async () => {
  expectPassed(await run({ recordCount: 100 }, step('yes')), 'UIO', '100 lines');
  expectPassed(await run({ recordCount: 3 }, step('seq 3'), step('printf 4')), 'UIO', '3 lines');
});

test.each([step('sleep 600'), '// PAUSE FOR NOBODY\n'])('TIMEOUT ends %j', async (cards) => {
  expectPassed(await run({ elapsedSeconds: 1 }, cards), 'TIMEOUT', '1 s');
});
