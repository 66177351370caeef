import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { ListJobsRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { RunResult, SkipReason } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { SchedulerServiceService } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { startCluster, until } from '../harness/index.ts';
import { lineMode } from './line-mode.ts';

const hourMs = 3_600_000;

test('three replicas, killed at random and with a Redis restart, submit exactly one job for each slot', async () => {
  const services = ['security', 'power', 'console', 'partition', 'scheduler', 'scheduler', 'scheduler'];
  const cluster = await startCluster({ services, site: { leaseMs: 60_000, scheduler: { startDelay: 1 } } });
  onTestFinished(() => cluster.stop());
  const admin = lineMode(cluster.admin);
  const ledger = join(cluster.home.root, 'ledger');
  const names = Array.from({ length: 10 }, (_, index) => `R${index}`);
  const slots = 15;

  for (const name of names) {
    await admin.run(
      `schedule ${name} echo $OPSFRAME_JOB_NUMBER >> '${ledger}' (fromtime 0 totime 23:59:59 every :00:01 again daily for ${slots} within *`,
    );
  }

  const ran = () => readFileSync(ledger, 'utf8').trim().split('\n');
  const victims = fc.sample(fc.nat(2), { seed: 3, numRuns: 8 });
  for (const [round, victim] of victims.entries()) {
    await until(() => ran().length >= 10 * round + 5);
    await Promise.all([
      cluster.process('scheduler', victim).restart(),
      round === 3 && cluster.servers.redis.restart(),
    ]);
  }

  const histories = [];
  for (const name of names) histories.push(await admin.ended(name, slots));
  for (const runs of histories) {
    expect(runs.map(({ slotTime }) => (slotTime - runs[0].slotTime) / 1000)).toEqual([
      ...Array(slots).keys(),
    ]);
    expect(runs.filter(({ result }) => result !== RunResult.COMPLETED)).toEqual([]);
  }

  const numbers = histories.flat().map(({ jobNumber }) => jobNumber);
  const { jobs } = await cluster.admin.power.listJobs(ListJobsRequest.create({ name: 'R*', pageSize: 1000 }));
  expect(jobs.map(({ number }) => number).sort()).toEqual(numbers.toSorted());
  expect(ran().map(Number).sort()).toEqual(numbers.toSorted());
});

test('after an outage of a day, each CATCHUP rule runs what it should and records the rest as skipped', async () => {
  const cluster = await startCluster({ services: ['security', 'power', 'console', 'partition'] });
  onTestFinished(() => cluster.stop());
  const yesterday = {
    NODE_OPTIONS: `--import ${new URL('./shifted-clock.js', import.meta.url)}`,
    CLOCK_BEHIND_MS: String(24 * hourMs),
  };
  const before = await cluster.start('scheduler', yesterday);

  // Half an hour off, so that no slot is within WITHIN at either end of the outage.
  const minute = (new Date().getUTCMinutes() + 30) % 60;
  const rules = { PLAIN: '', NONE: 'catchup none', LAST: 'catchup last', ALL: 'catchup all' };
  for (const [name, rule] of Object.entries(rules)) {
    await lineMode(cluster.admin).run(`schedule ${name} true (cron '${minute} * * * *' ${rule}`);
  }
  await before.kill();

  const { address } = await cluster.start('scheduler');
  const admin = lineMode({ scheduler: cluster.admin.connect(SchedulerServiceService, address) });
  const outcomes = async (name) => {
    const runs = await until(async () => {
      const history = await admin.history(name);
      return history.length === 24 && history.every(({ result }) => result) && history;
    });
    expect(runs.map(({ slotTime }) => (slotTime - runs[0].slotTime) / hourMs)).toEqual([...Array(24).keys()]);
    expect((await admin.state(name)).nextTimes[0] > Date.now()).toBe(true);
    return runs.map(({ result, skipReason }) =>
      result === RunResult.SKIPPED ? SkipReason[skipReason] : RunResult[result],
    );
  };

  expect(await outcomes('PLAIN')).toEqual(Array(24).fill('OUTAGE'));
  expect(await outcomes('NONE')).toEqual(Array(24).fill('OUTAGE'));
  expect(await outcomes('LAST')).toEqual([...Array(23).fill('OUTAGE'), 'COMPLETED']);
  expect(await outcomes('ALL')).toEqual(Array(24).fill('COMPLETED'));
});
