/** Gives each run its turns, one at a time, with whatever has come for it since its last. */
import type { Log } from '../../../../lib/platform/log.ts';
import { isPassing } from '../../../../lib/platform/refusal.ts';
import { backoffMs, pause } from '../../../../lib/platform/waiting.ts';
import type { Input } from './inputs.ts';
import type { TurnResult } from './turn.ts';

/** After this many faults of our own, a run's inputs are dropped. It comes due again, and then asks the spool. */
const faultsMax = 3;

interface Inbox {
  inputs: Input[];
  /** Called once the inputs have had their effect stored. */
  onSettled: (() => void)[];
}

export class Inboxes {
  private readonly inboxes = new Map<number, Inbox>();
  private readonly working = new Set<Promise<void>>();
  private readonly takeTurn: (id: number, inputs: Input[]) => Promise<TurnResult>;
  private readonly signal: AbortSignal;
  private readonly log: Log;

  constructor(takeTurn: Inboxes['takeTurn'], signal: AbortSignal, log: Log) {
    this.takeTurn = takeTurn;
    this.signal = signal;
    this.log = log;
  }

  /** Resolves once the input has had its effect stored, and never if the signal is aborted first. */
  tell(id: number, input: Input): Promise<void> {
    const open = this.inboxes.get(id);
    const inbox = open ?? { inputs: [], onSettled: [] };
    inbox.inputs.push(input);
    if (!open) {
      this.inboxes.set(id, inbox);
      // The first turn waits for the rest of the caller's batch.
      const work: Promise<void> = Promise.resolve()
        .then(() => this.work(id, inbox))
        .finally(() => this.working.delete(work));
      this.working.add(work);
    }
    return new Promise((resolve) => inbox.onSettled.push(resolve));
  }

  /** For after the signal is aborted: waits for the turns that are under way. */
  async idle(): Promise<void> {
    await Promise.all(this.working);
  }

  private async work(id: number, inbox: Inbox): Promise<void> {
    for (let outages = 0, faults = 0; inbox.inputs.length > 0 && !this.signal.aborted; ) {
      const inputs = inbox.inputs.splice(0);
      const waiting = inbox.onSettled.splice(0);
      const { next, outage } = await this.takeTurn(id, inputs).catch((error: unknown) => ({
        next: inputs,
        outage: error,
      }));
      const isFault = outage !== undefined && !isPassing(outage);
      if (isFault) this.log.error({ err: outage, run: id }, 'a run could not be advanced');
      faults = isFault ? faults + 1 : 0;

      const kept = faults >= faultsMax ? [] : next;
      inbox.inputs = [...kept, ...inbox.inputs];
      const isSettled = kept.every(({ kind }) => kind === 'queued' || kind === 'refused');
      if (isSettled) for (const resolve of waiting) resolve();
      else inbox.onSettled = [...waiting, ...inbox.onSettled];

      outages = outage === undefined ? 0 : outages + 1;
      if (outages > 0) await pause(backoffMs(outages), this.signal);
    }
    this.inboxes.delete(id);
  }
}
