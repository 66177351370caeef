import { expect, onTestFinished, test } from 'vitest';
import { ListEntriesRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startCluster, until } from '../harness/index.ts';
import { shellDeck } from './decks.ts';

const hourMs = 3_600_000;

test('a daily job whose time passed in an outage runs once, unless RERUN=NO, and then waits for the next day', async () => {
  const cluster = await startCluster({ services: ['security', 'console'] });
  onTestFinished(() => cluster.stop());
  const earlier = await cluster.start('power', {
    NODE_OPTIONS: `--import ${new URL('../scheduler/shifted-clock.js', import.meta.url)}`,
    CLOCK_BEHIND_MS: String(6 * hourMs),
  });

  const due = Math.floor(Date.now() / hourMs - 3) * hourMs;
  const operands = `DISP=K,DUEDAY=DAILY,DUETIME=${String(new Date(due).getUTCHours()).padStart(2, '0')}00`;
  const { admin } = cluster;
  const madeUp = await admin.submit(shellDeck('MADEUP', 'true', operands));
  const missed = await admin.submit(shellDeck('MISSED', 'true', `${operands},RERUN=NO`));

  await earlier.kill();
  await Promise.all([
    cluster.start('power', { OPSFRAME_LISTEN: cluster.address('power') }),
    cluster.start('partition'),
  ]);
  await until(async () => {
    const { entries } = await admin.power.listEntries(
      ListEntriesRequest.create({ selection: { queue: Queue.RDR } }),
    );
    return entries.length === 2 && entries.every(({ dueTime }) => Number(dueTime) === due + 24 * hourMs);
  });

  const runsOf = async (number) => (await admin.power.getJob({ number })).job.run;
  expect([await runsOf(madeUp), await runsOf(missed)]).toEqual([1, 0]);
});
