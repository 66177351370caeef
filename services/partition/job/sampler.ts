// Tells the spool what a run is using, for the console's displays. A short run ends before the first look.
import type { JobState } from '../../../lib/jcl/index.ts';
import { messages } from '../messages.ts';
import type { RunWith } from './run.ts';
import { chainOf } from './service-calls.ts';

type RunParts = RunWith<
  'partition' | 'reporter' | 'stopped' | 'signal' | 'stop' | 'token',
  'site' | 'services'
>;

const firstLookMs = 1000;
const lookEveryMs = 2000;

export class Sampler {
  /** Of the latest step. */
  state: JobState | undefined;

  private readonly run: RunParts;
  private timer = setTimeout(() => this.look(), firstLookMs);
  private told = '';

  constructor(run: RunParts) {
    this.run = run;
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private look(): void {
    const { run, state } = this;
    const chains = (['PHASE', 'PROC', 'SOURCE', 'OBJ'] as const).flatMap((kind) => {
      const chain = state && chainOf(run, state, kind);
      return chain ? messages.chain(kind, chain.search, chain.catalog) : [];
    });
    const sample = { ...run.partition.executors.process.usage(Number.POSITIVE_INFINITY), chains };
    if (JSON.stringify(sample) !== this.told) run.reporter.setSample(sample);
    this.told = JSON.stringify(sample);
    this.timer = setTimeout(() => this.look(), lookEveryMs);
  }
}
