import { declareMetrics } from '../../lib/platform/telemetry/metrics.ts';

export const canzlogMetrics = declareMetrics({
  canzlog_stress_level: {
    kind: 'gauge',
    labels: ['reader'],
    help: 'From 0 to 5: how near a reader of the log is to losing messages',
  },
});
