import type { Clock } from '../../../lib/platform/clock.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { pause, Wakeup } from '../../../lib/platform/waiting.ts';
import { keyOf, type RequestRecord } from '../requests/records.ts';
import { Revision } from '../requests/revision.ts';
import type { Found, RequestStore } from '../requests/store.ts';
import { optionsOf } from '../requests/timetable.ts';
import type { SiteDefinitions, SiteFile } from '../site.ts';
import { advance, type Facts } from './advance.ts';
import { initiate } from './initiator.ts';
import type { Editor } from './members.ts';
import { hasSucceeded, isRoot, type Relatives } from './rounds.ts';
import { recordInitiation } from './runs.ts';
import { Delegates, lookAtJob, type Power, type Security } from './spool.ts';

const requestsPerTurn = 250;
/** Several turns overlap, so that a slow answer for one batch does not hold up the slots of another. */
const turnsAtOnceMax = 4;
const sleepMsMax = 1000;
/** An outage is not waited out here: the request's claim lapses, and it comes round again. */
const impatiently = { outageMsMax: 0, deadlineMs: 10_000 };

export interface EngineParts {
  readonly requests: RequestStore;
  readonly siteFile: SiteFile;
  readonly power: Power;
  readonly editor: Editor;
  readonly security: Security;
  readonly clock: Clock;
  readonly log: Log;
}

/** Looks at each request when it is due. While nothing is, it costs one Redis call a second. */
export class Engine {
  private readonly parts: EngineParts;
  private readonly wakeup = new Wakeup();
  private readonly turns = new Set<Promise<void>>();

  constructor(parts: EngineParts) {
    this.parts = parts;
  }

  /** Something may be due sooner than it thought. */
  readonly wake = this.wakeup.notify;

  /** Returns once the signal is aborted and the work in hand is stored. */
  async run(stopping: AbortSignal): Promise<void> {
    const { requests, clock } = this.parts;
    stopping.addEventListener('abort', this.wake);

    while (!stopping.aborted) {
      try {
        const { due, seats, nextAt = Number.POSITIVE_INFINITY } = await requests.takeDue(requestsPerTurn);
        if (due.length > 0) this.begin(due, seats);
        if (this.turns.size >= turnsAtOnceMax) await Promise.race(this.turns);
        // A timer that fires early only leads to another look, since slots are judged by the clock.
        if (nextAt > clock.now()) await this.wakeup.wait(Math.min(nextAt - clock.now(), sleepMsMax));
      } catch (error) {
        this.report(error);
        await pause(250, stopping);
      }
    }
    await Promise.all(this.turns);
  }

  private readonly report = (error: unknown): void => {
    if (!isRefusal(error, 'UNAVAILABLE'))
      this.parts.log.error({ err: error }, 'a request could not be advanced');
  };

  private begin(due: Found[], seats: Facts['seats']): void {
    const turn: Promise<void> = this.turn(due, seats)
      .catch(this.report)
      .then(() => void this.turns.delete(turn));
    this.turns.add(turn);
  }

  private async turn(due: Found[], seats: Facts['seats']): Promise<void> {
    const { requests, siteFile, security } = this.parts;
    const site = await siteFile.readyFor(due.map(({ record }) => record.definition.schedule));
    const delegates = new Delegates(security, impatiently);

    // Those with a job to ask about must not delay those that only have a slot to start.
    const groups = [true, false].map((idle) =>
      due.filter(({ record }) => (record.run?.phase !== 'running') === idle),
    );
    await Promise.all(
      groups.map(async (group) => {
        const facts = await Promise.all(group.map((found) => this.factsFor(found, delegates, seats)));
        const revisions = this.revise(group, site, (revision, index) =>
          advance(revision, facts[index] ?? { relatives: new Map(), seats }),
        );
        await this.start(await requests.commitEach(revisions), site, delegates);
      }),
    );
  }

  private async start(stored: Found[], site: SiteDefinitions, delegates: Delegates): Promise<void> {
    const { requests, power, editor, clock } = this.parts;
    const starting = stored.filter(({ record }) => record.run?.phase === 'submitting');
    if (starting.length === 0) return;

    const initiations = await initiate(
      { power, editor, delegates, requests, site, now: clock.now() },
      starting,
      this.report,
    );
    const answered = starting.filter(({ key }) => initiations.has(key));
    const revisions = this.revise(answered, site, (revision) => {
      const initiation = initiations.get(revision.read.key);
      if (revision.record.run && initiation) recordInitiation(revision, revision.record.run, initiation);
    });
    await this.start(await requests.commitEach(revisions), site, delegates);
  }

  /** One request's fault must not stop the others. */
  private revise(
    group: readonly Found[],
    site: SiteDefinitions,
    change: (revision: Revision, index: number) => void,
  ): Revision[] {
    const now = this.parts.clock.now();
    return group.flatMap(({ record, ...read }, index) => {
      try {
        const revision = new Revision(read, record, site, now);
        change(revision, index);
        return [revision];
      } catch (error) {
        this.report(error);
        return [];
      }
    });
  }

  private async factsFor({ record }: Found, delegates: Delegates, seats: Facts['seats']): Promise<Facts> {
    const { run, lastRun, owner, definition } = record;
    const noAnswer = (error: unknown): 'no answer' => {
      this.report(error);
      return 'no answer';
    };
    // A kept job runs for others too, so a later run of it is no repair of ours.
    const mayBeRepaired =
      !run && lastRun?.jobNumber && !hasSucceeded(lastRun) && definition.work.kind !== 'kept';
    const watched = run?.phase === 'running' ? run : mayBeRepaired && { ...lastRun, owner };
    const job = watched ? await lookAtJob(this.parts.power, delegates, watched).catch(noAnswer) : undefined;
    const relatives = await this.relativesOf(record);
    const isBehind = (record.nextSlot ?? Infinity) <= this.parts.clock.now();
    const catchesUp = isBehind && optionsOf(record, this.parts.siteFile.current).catchup === 'ALL';
    return {
      job,
      relatives: catchesUp ? new Map([...relatives, ...(await this.chainBelow(record))]) : relatives,
      seats,
    };
  }

  /** The requests that follow from this one, with their own relatives. */
  private async chainBelow({ owner, definition }: RequestRecord): Promise<Relatives> {
    const { requests } = this.parts;
    const chain = new Map<string, RequestRecord>();
    const keys = new Set([keyOf(owner, definition.name)]);
    for (const key of keys) {
      for (const { key: below, record } of await requests.loadAll(await requests.dependents(key))) {
        keys.add(below);
        for (const [name, relative] of [
          ...(await this.relativesOf(record)),
          [record.definition.name, record] as const,
        ])
          chain.set(name, relative);
      }
    }
    return chain;
  }

  private async relativesOf({ owner, definition }: RequestRecord): Promise<Relatives> {
    const { after = [], deadline } = definition.options;
    const needsRoots = after.length > 1 || deadline !== undefined;
    const relatives = new Map<string, RequestRecord>();
    for (let names = after; names.length > 0; ) {
      const found = (await this.parts.requests.loadAll(names.map((name) => keyOf(owner, name)))).map(
        ({ record }) => record,
      );
      for (const record of found) relatives.set(record.definition.name, record);
      const above = found.flatMap((record) =>
        needsRoots && !isRoot(record) ? (record.definition.options.after ?? []) : [],
      );
      names = [...new Set(above)].filter((name) => !relatives.has(name));
    }
    return relatives;
  }
}
