import { once } from 'node:events';
import { createServer } from 'node:http';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { hostAndPort } from '../config/environment.ts';
import { messageOf, Refusal } from '../refusal.ts';
import { pause } from '../waiting.ts';
import type { Gauges, MetricDefinition } from './metrics.ts';

const collectMsMax = 3000;
const buckets = [0.1, 0.25, 0.5, 1, 2, 5, 15, 60, 300, 900, 3600];

/** Serves /metrics. Returns how to add to a counter or a histogram. */
export async function listen(
  service: string,
  address: string,
  rows: ReadonlyMap<string, MetricDefinition>,
  collectors: Iterable<() => Gauges | Promise<Gauges>>,
): Promise<(name: string, value: number, label: string) => void> {
  const lasting = new Registry();
  collectDefaultMetrics({ register: lasting, eventLoopMonitoringPrecision: 200 });
  const settingsOf = (
    name: string,
    registry: Registry,
  ): ConstructorParameters<typeof Counter>[0] & { collect?: undefined } => ({
    name: `opsframe_${name}`,
    help: rows.get(name)?.help ?? '',
    labelNames: rows.get(name)?.labels ?? [],
    registers: [registry],
  });
  const labelsOf = (label: string): string[] => (label ? [label] : []);

  const scrape = async (): Promise<string> => {
    const fresh = new Registry();
    const gauges = new Map<string, Gauge>();
    const found = await Promise.allSettled(
      [...collectors].map(async (collect) => Promise.race([collect(), pause(collectMsMax)])),
    );
    for (const result of found) {
      for (const [name, samples = []] of Object.entries(
        (result.status === 'fulfilled' && result.value) || {},
      )) {
        const gauge = gauges.get(name) ?? new Gauge(settingsOf(name, fresh));
        gauges.set(name, gauge);
        for (const [label, value] of samples) gauge.labels(...labelsOf(label)).set(value);
      }
    }
    const all = Registry.merge([lasting, fresh]);
    all.setDefaultLabels({ service });
    return all.metrics();
  };

  const server = createServer((request, response) => {
    if (request.url?.split('?')[0] !== '/metrics') return response.writeHead(404).end();
    return scrape().then(
      (text) => response.writeHead(200, { 'content-type': lasting.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(hostAndPort(address)), 'listening').catch((error: unknown) => {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Cannot serve metrics on ${address}: ${messageOf(error)}. Choose a free port.`,
    );
  });

  const made = new Map<string, Counter | Histogram>();
  return (name, value, label) => {
    const metric =
      made.get(name) ??
      (rows.get(name)?.kind === 'counter'
        ? new Counter(settingsOf(name, lasting))
        : new Histogram({ ...settingsOf(name, lasting), buckets }));
    made.set(name, metric);
    if (metric instanceof Counter) metric.labels(...labelsOf(label)).inc(value);
    else metric.observe(value);
  };
}
