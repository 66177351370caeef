import {
  type OutputPosition,
  PowerServiceService,
  ReadOutputRequest,
  WaitCause,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { Job } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { resuming, retrying } from '../../lib/platform/rpc/retry.ts';
import { pause } from '../../lib/platform/waiting.ts';
import { progress } from '../../lib/terminal/output.ts';
import { openSession, patiently } from '../client/session.ts';

export type Power = Client<typeof PowerServiceService>;

const firstExplanationMs = 750;
const explanationIntervalMs = 2000;

export async function openSpool(): Promise<Power> {
  return (await openSession()).connect(PowerServiceService, 'power');
}

/** A reader of one job's output. It keeps its place, so no byte comes twice, whatever restarts. */
export class Listing {
  private readonly power: Power;
  private readonly number: number;
  private readonly part: Partial<ReadOutputRequest>;
  private from: OutputPosition | undefined;

  /** Without `part`, the whole listing of the latest run. */
  constructor(power: Power, number: number, part: Partial<ReadOutputRequest> = {}) {
    this.part = part;
    this.power = power;
    this.number = number;
  }

  async *read(method: 'readOutput' | 'followOutput'): AsyncGenerator<Buffer> {
    const open = () =>
      this.power[method](ReadOutputRequest.create({ ...this.part, number: this.number, from: this.from }));
    for await (const { data, next } of resuming(open, patiently())) {
      this.from = next ?? this.from;
      yield data;
    }
  }
}

export async function waitForEnd(power: Power, number: number): Promise<Job> {
  const once = { deadlineMs: Number.POSITIVE_INFINITY, outageMsMax: 0 };
  const { job } = await retrying(() => power.waitJob({ number }, once), patiently());
  if (job === undefined) throw new Error(`the spool gave no result for job ${number}.`);
  return job;
}

/** Runs `work`, and meanwhile says on stderr what the job waits for, each time that changes. */
export async function explaining<T>(power: Power, number: number, work: () => Promise<T>): Promise<T> {
  const done = new AbortController();
  const explanations = explain(power, number, done.signal);
  try {
    return await work();
  } finally {
    done.abort();
    await explanations;
  }
}

async function explain(power: Power, number: number, signal: AbortSignal): Promise<void> {
  let said = '';
  for (await pause(firstExplanationMs, signal); !signal.aborted; await pause(explanationIntervalMs, signal)) {
    // The work itself reports a failure of the spool.
    const answer = await power.explainJob({ number }, { signal, outageMsMax: 0 }).catch(() => undefined);
    if (answer === undefined || signal.aborted) continue;

    // The place in a busy queue changes all the time, and is said once.
    const news = answer.cause === WaitCause.PARTITIONS_BUSY ? 'busy' : answer.explanation;
    if (answer.cause !== WaitCause.UNSPECIFIED && news !== said) progress(answer.explanation);
    said = news;
  }
}
