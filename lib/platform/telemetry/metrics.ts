/** Prometheus metrics. Until `serveMetrics` is called, counting does nothing and nothing is collected. */

/** Each name gets the prefix `opsframe_`. */
export const metricTable = {
  serving: { kind: 'gauge', labels: [], help: '1 while the process and all that it needs are well' },
  certificate_expiry_timestamp_seconds: {
    kind: 'gauge',
    labels: [],
    help: "When the process's certificate expires",
  },
  outbox_rows: {
    kind: 'gauge',
    labels: ['outbox'],
    help: 'Stored events and messages that are still to be delivered',
  },
  outbox_lag_seconds: { kind: 'gauge', labels: ['outbox'], help: 'The age of the oldest of them' },
  jobs_waiting: { kind: 'gauge', labels: ['class'], help: 'Jobs that wait only for a partition' },
  oldest_waiting_job_seconds: {
    kind: 'gauge',
    labels: ['class'],
    help: 'How long the first in line of any priority has waited',
  },
  queue_entries: { kind: 'gauge', labels: ['queue'], help: 'Entries of each queue, in any disposition' },
  partitions: { kind: 'gauge', labels: ['state'], help: 'Partitions that are busy, idle or stopped' },
  spool_used_ratio: { kind: 'gauge', labels: [], help: 'The part of spoolBytesMax that is in use' },
  jobs_ended_total: {
    kind: 'counter',
    labels: ['result'],
    help: 'Runs that have ended: ok, warning (to code 4), failed, abended, cancelled or interrupted',
  },
  lapsed_lease_jobs_total: {
    kind: 'counter',
    labels: [],
    help: "Jobs that were interrupted because their partition's lease lapsed",
  },
  schedule_lateness_seconds: { kind: 'histogram', labels: [], help: 'From a slot until its job was queued' },
  open_prompts: { kind: 'gauge', labels: [], help: 'Messages that wait for a reply' },
  canzlog_stress_level: {
    kind: 'gauge',
    labels: ['reader'],
    help: 'From 0 to 5: how near a reader of the log is to losing messages',
  },
} as const;

export type MetricName = keyof typeof metricTable;

/** The value of the metric's one label, or '' if it has none; and the metric's value. */
export type Sample = readonly [label: string, value: number];
export type Gauges = Partial<Record<MetricName, readonly Sample[]>>;

const collectors = new Set<() => Gauges | Promise<Gauges>>();
let recorder: ((name: MetricName, value: number, label: string) => void) | undefined;

/** `collect` is called at each scrape. If it fails or is slow, its gauges are left out. */
export function addGauges(collect: () => Gauges | Promise<Gauges>): void {
  collectors.add(collect);
}

/** Adds to a counter or a histogram. Adding 0 shows a counter before its first event, which rates need. */
export function recordMetric(name: MetricName, value: number, label = ''): void {
  recorder?.(name, value, label);
}

export async function serveMetrics(service: string, address: string): Promise<void> {
  recorder = await (await import('./prometheus.ts')).listen(service, address, metricTable, collectors);
}
