/** One turn of a run: it takes what has happened, stores the run's next state, and then submits the jobs that this calls for. */
import { advance, apply, type Fact } from '../engine/advance.ts';
import type { Run } from '../engine/run.ts';
import { expectedEndOf } from '../forecasts.ts';
import type { FlowParts } from '../parts.ts';
import { flowKey, hasEnded } from '../store/records.ts';
import { checkEveryMs, riskPauseMs } from '../store/writes.ts';
import { type Input, isFact } from './inputs.ts';
import { knowsJob, lookAtJob } from './job-news.ts';
import type { Questions } from './questions.ts';
import { submitJobs } from './submitting.ts';
import { lookAtWait } from './waits.ts';

type Parts = Pick<
  FlowParts,
  'store' | 'runs' | 'siteFile' | 'power' | 'admission' | 'editor' | 'delegateOf' | 'clock'
> & {
  readonly questions: Questions;
};

const jobsPerCheck = 200;

/** When a run that is in memory last had its jobs and its forecast looked at, and the jobs that were missing then. */
const checks = new WeakMap<Run, { jobsAt: number; riskAt: number; missing: Set<number> }>();

export interface TurnResult {
  /** For the next turn, ahead of what has come meanwhile. */
  readonly next: Input[];
  /** Another service did not answer, so the next turn should not come at once. */
  outage?: unknown;
  /** When the run's earliest timer is due. */
  timerAt?: number;
}

class Turn {
  private readonly parts: Parts;
  private readonly run: Run;
  private readonly result: TurnResult = { next: [] };

  constructor(parts: Parts, run: Run) {
    this.parts = parts;
    this.run = run;
  }

  async take(inputs: readonly Input[]): Promise<TurnResult> {
    const { parts, run, result } = this;
    const isDue = inputs.some(({ kind }) => kind === 'due');
    const before = JSON.stringify(run.head);
    this.apply(inputs.filter(isFact));
    await this.lookAtJobs(inputs);
    await this.check(isDue);
    const watching = await this.advance(isDue);

    const hasChanged = run.changes.keys.size > 0 || JSON.stringify(run.head) !== before;
    const isStored =
      (!isDue && !hasChanged) || (await parts.store.commit({ runs: [run], isByEngine: true })) !== undefined;
    if (!isStored) return { next: [...inputs] };
    parts.runs.keep(run);
    result.timerAt = run.timersFrom;

    for (const key of watching)
      if (run.task(key).kind === 'ask' && run.inPhase.watching.has(key)) parts.questions.ask(run, key);
    if (run.inPhase.submitting.size > 0) await this.submit();
    return result;
  }

  private apply(facts: readonly Fact[]): void {
    for (const fact of facts) apply(this.run, fact, this.parts.clock.now());
  }

  private async lookAtJobs(inputs: readonly Input[]): Promise<void> {
    const looks = inputs
      .filter((input) => input.kind === 'look')
      .filter(({ key, job }) => knowsJob(this.run, key, job));
    const distinct = [...new Map(looks.map((look) => [look.job, look])).values()];
    this.result.next.push(...distinct.slice(jobsPerCheck));
    const facts = distinct.slice(0, jobsPerCheck).map((look) =>
      lookAtJob(this.parts, this.run, look.key, look.job).catch((error: unknown) => {
        this.result.next.push(look);
        this.result.outage = error;
        return [];
      }),
    );
    this.apply((await Promise.all(facts)).flat());
  }

  /** What is done from time to time. A failure here is passed over, since the next time will come. */
  private async check(isDue: boolean): Promise<void> {
    const { parts, run } = this;
    const now = parts.clock.now();
    const last = checks.get(run) ?? { jobsAt: isDue ? 0 : now, riskAt: isDue ? 0 : now, missing: new Set() };
    checks.set(run, last);

    if (now - last.jobsAt >= checkEveryMs) {
      const facts = await Promise.all(
        this.someJobs().map(([key, job]) => lookAtJob(parts, run, key, job).catch(() => [])),
      );
      // A missing job's end may be among the events that are still to be read, so it has to be missing twice.
      this.apply(facts.flat().filter((fact) => fact.kind !== 'job-gone' || last.missing.has(fact.job)));
      last.missing = new Set(facts.flat().flatMap((fact) => (fact.kind === 'job-gone' ? fact.job : [])));
      last.jobsAt = now;
    }
    if (now - last.riskAt >= 0.9 * (riskPauseMs(run, now) ?? Infinity)) {
      last.riskAt = now;
      const expectedAt = await expectedEndOf(parts, run).catch(() => undefined);
      if (
        expectedAt !== undefined &&
        now < (run.head.deadlineAt ?? 0) &&
        expectedAt > (run.head.deadlineAt ?? 0)
      )
        this.apply([{ kind: 'at-risk', expectedAt }]);
    }
  }

  /** The jobs that have gone longest without news. The others' turn comes as these end. */
  private someJobs(): [key: string, job: number][] {
    return [...this.run.inPhase.job].slice(0, jobsPerCheck).map((key) => [key, this.run.unit(key).job ?? 0]);
  }

  /** Goes as far as the run can without a job. Gives the units whose waits it has looked at. */
  private async advance(isDue: boolean): Promise<Set<string>> {
    const { parts, run } = this;
    const { head, inPhase } = run;
    const seen = new Set<string>();
    advance(run, parts.clock.now());

    // A run that a restarted job has just reopened joins its flow's queue when it is stored, and is woken for this.
    if (isDue && !head.isAdmitted && !hasEnded(head)) {
      const ahead = await parts.store.scripts.admit({
        key: flowKey(head.owner, head.flow),
        id: String(head.id),
        parallel: head.parallel,
      });
      this.apply([ahead > 0 ? { kind: 'behind', run: ahead } : { kind: 'admitted' }]);
      advance(run, parts.clock.now());
    }

    for (;;) {
      const keys = [...(isDue ? inPhase.watching : run.changes.keys)].filter(
        (key) => inPhase.watching.has(key) && !seen.has(key),
      );
      for (const key of keys) seen.add(key);
      const arrivals = (await Promise.all(keys.map((key) => lookAtWait(parts, run, key)))).flat();
      if (arrivals.length === 0) return seen;
      this.apply(arrivals);
      advance(run, parts.clock.now());
    }
  }

  private async submit(): Promise<void> {
    try {
      this.result.next.unshift(...(await submitJobs(this.parts, this.run)));
    } catch (error) {
      this.result.next.push({ kind: 'due', version: this.run.version });
      this.result.outage = error;
    }
  }
}

export function takeTurn(parts: Parts, id: number, inputs: readonly Input[]): Promise<TurnResult> {
  const version = inputs.findLast((input) => input.kind === 'due')?.version;
  return parts.runs.withRun(
    id,
    async (run) => (run ? new Turn(parts, run).take(inputs) : { next: [] }),
    version,
  );
}
