import { verdictOf } from '../../lib/displays/return-codes.ts';
import { declareMetrics } from '../../lib/platform/telemetry/metrics.ts';
import { listPartitions } from './dispatch/partitions.ts';
import type { Spool } from './queue/spool.ts';
import { spoolStatus } from './queue/status.ts';
import type { ShownJob } from './store/outbox-rows.ts';

export const powerMetrics = declareMetrics({
  jobs_waiting: { kind: 'gauge', labels: ['class'], help: 'Jobs that wait only for a partition' },
  oldest_waiting_job_seconds: {
    kind: 'gauge',
    labels: ['class'],
    help: 'How long the first in line of any priority has waited',
  },
  queue_entries: { kind: 'gauge', labels: ['queue'], help: 'Entries of each queue, in any disposition' },
  partitions: { kind: 'gauge', labels: ['state'], help: 'Partitions that are busy, idle or stopped' },
  spool_used_ratio: { kind: 'gauge', labels: [], help: 'The part of spoolBytesMax that is in use' },
  spool_records_set_aside: { kind: 'gauge', labels: [], help: 'Records of the spool that could not be read' },
  jobs_ended_total: {
    kind: 'counter',
    labels: ['result'],
    help: 'Runs that have ended: ok, warning (a deck, to code 4), failed, abended, cancelled or interrupted',
  },
  lapsed_lease_jobs_total: {
    kind: 'counter',
    labels: [],
    help: "Jobs that were interrupted because their partition's lease lapsed",
  },
});

export function countEnded({ outcome = 'COMPLETED', maxReturnCode = 0, isCommand }: ShownJob): void {
  const byCode = verdictOf(maxReturnCode, isCommand).toLowerCase();
  powerMetrics.record('jobs_ended_total', 1, outcome === 'COMPLETED' ? byCode : outcome.toLowerCase());
}

/** Every replica gives the same gauges, since they come from the store. */
export function measureSpool(spool: Spool): void {
  for (const result of ['ok', 'warning', 'failed', 'abended', 'cancelled', 'interrupted'])
    powerMetrics.record('jobs_ended_total', 0, result);

  powerMetrics.addGauges(async () => {
    const { site, clock } = spool;
    const [partitions, status] = await Promise.all([listPartitions(spool), spoolStatus(spool)]);
    const systems = new Set([
      site.system,
      ...Object.values(site.sysids ?? {}),
      ...partitions.map(({ system }) => system),
    ]);
    const found = await spool.store.scripts.countWaiting({ systems: [...systems] });
    const served = site.partitions.flatMap(({ classes }) => [...classes]);
    const classes = [...new Set([...served, ...Object.keys(found)])];
    const states = partitions.map(({ number, stopped }) => (number ? 'busy' : stopped ? 'stopped' : 'idle'));
    const now = clock.now();
    return {
      jobs_waiting: classes.map((name) => [name, found[name]?.count ?? 0]),
      oldest_waiting_job_seconds: classes.map((name) => [name, (now - (found[name]?.since ?? now)) / 1000]),
      queue_entries: status.queues.map(({ queue, entries }) => [queue, entries]),
      partitions: ['busy', 'idle', 'stopped'].map((state) => [
        state,
        states.filter((each) => each === state).length,
      ]),
      spool_records_set_aside: [['', await spool.store.setAsideCount()]],
      spool_used_ratio: [['', status.usedBytes / Math.max(status.limitBytes, 1)]],
    };
  });
}
