import { declareMetrics } from '../../lib/platform/telemetry/metrics.ts';

export const consoleMetrics = declareMetrics({
  open_prompts: { kind: 'gauge', labels: [], help: 'Messages that wait for a reply' },
});
