/** Prometheus metrics. Until `serveMetrics` is called, counting does nothing and nothing is collected. */

export interface MetricDefinition {
  readonly kind: 'gauge' | 'counter' | 'histogram';
  readonly labels: readonly [] | readonly [string];
  readonly help: string;
}

/** The value of the metric's one label, or '' if it has none; and the metric's value. */
export type Sample = readonly [label: string, value: number];
export type Gauges<Name extends string = string> = Partial<Record<Name, readonly Sample[]>>;

export interface Metrics<Name extends string> {
  readonly names: readonly string[];
  /** `collect` is called at each scrape. If it fails or is slow, its gauges are left out. */
  addGauges(collect: () => Gauges<Name> | Promise<Gauges<Name>>): void;
  /** Adds to a counter or a histogram. Adding 0 shows a counter before its first event, which rates need. */
  record(name: Name, value: number, label?: string): void;
}

const definitions = new Map<string, MetricDefinition>();
const collectors = new Set<() => Gauges | Promise<Gauges>>();
let recorder: ((name: string, value: number, label: string) => void) | undefined;

/** Declares the metrics of one service or part. Each name is served with the prefix `opsframe_`. */
export function declareMetrics<Name extends string>(table: Record<Name, MetricDefinition>): Metrics<Name> {
  for (const [name, definition] of Object.entries<MetricDefinition>(table)) definitions.set(name, definition);
  return {
    names: Object.keys(table),
    addGauges: (collect) => void collectors.add(collect),
    record: (name, value, label = '') => recorder?.(name, value, label),
  };
}

/** The metrics that every service has. */
export const platformMetrics = declareMetrics({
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
  outbox_rows_set_aside: {
    kind: 'gauge',
    labels: ['outbox'],
    help: 'Rows that could not be read, and were not delivered',
  },
  outbox_lag_seconds: { kind: 'gauge', labels: ['outbox'], help: 'The age of the oldest of them' },
});

export async function serveMetrics(service: string, address: string): Promise<void> {
  recorder = await (await import('./prometheus.ts')).listen(service, address, definitions, collectors);
}
