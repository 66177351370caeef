import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startCluster } from '../harness/index.ts';

test('two power replicas and two partition processes run 500 jobs, each once', async () => {
  const services = ['security', 'console', 'power', 'power', 'partition', 'partition'];
  const cluster = await startCluster({ services });
  onTestFinished(() => cluster.stop());
  const { admin } = cluster;
  const ledger = join(cluster.home.root, 'ledger');

  // The fourth field of a process's stat is its parent: here, the partition process above the launcher.
  const script = 'echo "$1 $(cut -d" " -f4 /proc/$PPID/stat)" >> "$0"';
  const jobs = await Promise.all(
    Array.from({ length: 500 }, async (_, index) =>
      admin.wait(await admin.submit(['sh', '-c', script, ledger, String(index)])),
    ),
  );

  const rows = readFileSync(ledger, 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(' ').map(Number));
  expect(jobs.filter(({ outcome, run }) => outcome !== Outcome.COMPLETED || run !== 1)).toEqual([]);
  expect(rows.map(([index]) => index).sort((one, other) => one - other)).toEqual([...jobs.keys()]);
  expect(new Set(rows.map(([, pid]) => pid))).toEqual(
    new Set(cluster.replicas('partition').map(({ pid }) => pid)),
  );
});
