/** Drives all runs while this replica holds the lease for that. While a site has no flows, it costs one Redis call a second. */
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import {
  flowSignalSubjects,
  flowStream,
  powerStream,
  powerSubject,
} from '../../../../lib/contracts/subjects.ts';
import { isPassing } from '../../../../lib/platform/refusal.ts';
import { pause, Wakeup } from '../../../../lib/platform/waiting.ts';
import { takeNatsSignal } from '../orders/signals.ts';
import type { FlowParts } from '../parts.ts';
import { follow } from './following.ts';
import { Inboxes } from './inboxes.ts';
import { inputOfEvent } from './job-news.ts';
import { Questions } from './questions.ts';
import { runDueSlots } from './slots.ts';
import { takeTurn } from './turn.ts';

const sleepMsMax = 1000;
/** `claimMs` is when a flow or a run that was handed out comes due again, unless it has been stored by then. */
const terms = { leaseMs: 4000, claimMs: 5000, count: 200 };

/** One stretch of time in which this replica holds the lease. */
interface Tenure {
  readonly end: AbortController;
  readonly inboxes: Inboxes;
  /** The calendars by which all flows' next slots are known to have been worked out. */
  calendarsVersion?: string;
}

export class Driver {
  private readonly parts: FlowParts;
  private readonly holder = randomUUID();
  private readonly wakeup = new Wakeup();
  private tenure: Tenure | undefined;

  constructor(parts: FlowParts) {
    this.parts = parts;
    parts.store.notifications.listen(['flows'], this.wakeup.notify);
  }

  /** Returns once the signal is aborted and the turns under way have ended. */
  async run(stopping: AbortSignal): Promise<void> {
    const { store, clock } = this.parts;
    stopping.addEventListener('abort', this.wakeup.notify);
    while (!stopping.aborted) {
      try {
        const nextAt = await this.takeDue();
        if (nextAt > clock.now()) await this.wakeup.wait(Math.min(nextAt - clock.now(), sleepMsMax));
      } catch (error) {
        this.report(error);
        await pause(250, stopping);
      }
    }
    await this.resign();
    await store.scripts.take({ ...terms, holder: this.holder, isLeaving: true }).catch(this.report);
  }

  private readonly report = (error: unknown): void => {
    if (!isPassing(error)) this.parts.log.error({ err: error }, 'flows could not be advanced');
  };

  /** Gives when the next thing is due. */
  private async takeDue(): Promise<number> {
    const { parts } = this;
    const {
      isOurs,
      flows,
      runs,
      nextAt = Infinity,
    } = await parts.store.scripts.take({ ...terms, holder: this.holder });
    if (!isOurs) {
      await this.resign();
      return Infinity;
    }
    const tenure = this.tenure ?? (await this.begin());
    for (const [id, version] of runs) void tenure.inboxes.tell(id, { kind: 'due', version });
    await Promise.all(flows.map((key) => runDueSlots(parts, key, true).catch(this.report)));

    const { calendarsVersion } = parts.siteFile.current;
    if (tenure.calendarsVersion === calendarsVersion) return nextAt;
    await Promise.all((await parts.store.flowKeys('')).map((key) => runDueSlots(parts, key, false)));
    tenure.calendarsVersion = calendarsVersion;
    return nextAt;
  }

  private async begin(): Promise<Tenure> {
    const { parts } = this;
    const end = new AbortController();
    const { signal } = end;
    setMaxListeners(0, signal);
    const turnParts = {
      ...parts,
      questions: new Questions(parts.console, signal, (id, reply) => inboxes.tell(id, reply)),
    };
    const inboxes: Inboxes = new Inboxes(
      async (id, inputs) => {
        const result = await takeTurn(turnParts, id, inputs);
        if ((result.timerAt ?? Infinity) < parts.clock.now() + sleepMsMax) this.wakeup.notify();
        return result;
      },
      signal,
      parts.log,
    );

    try {
      await this.followStreams(inboxes, signal);
    } catch (error) {
      end.abort();
      throw error;
    }
    parts.runs.setKeeping(true);
    this.tenure = { end, inboxes };
    return this.tenure;
  }

  private async followStreams(inboxes: Inboxes, signal: AbortSignal): Promise<void> {
    const { parts } = this;
    await follow(
      parts,
      {
        mark: 'flow-jobs',
        stream: powerStream.name,
        subject: powerSubject('rdr', '*'),
        async take(batch) {
          const inputs = batch.flatMap(({ data }) => inputOfEvent(data) ?? []);
          return { settled: Promise.all(inputs.map(({ id, input }) => inboxes.tell(id, input))) };
        },
      },
      signal,
    );
    await follow(
      parts,
      {
        mark: 'flow-signals',
        stream: flowStream.name,
        subject: flowSignalSubjects(),
        isFromStart: true,
        async take(batch) {
          for (const message of batch) await takeNatsSignal(parts, message);
          return {};
        },
      },
      signal,
    );
  }

  private async resign(): Promise<void> {
    const { tenure } = this;
    if (!tenure) return;
    this.tenure = undefined;
    tenure.end.abort();
    await tenure.inboxes.idle();
    this.parts.runs.setKeeping(false);
  }
}
