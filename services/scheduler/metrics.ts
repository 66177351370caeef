import { declareMetrics } from '../../lib/platform/telemetry/metrics.ts';

export const schedulerMetrics = declareMetrics({
  schedule_lateness_seconds: { kind: 'histogram', labels: [], help: 'From a slot until its job was queued' },
});
