// Job control: carries out the statements of one queue entry, which may hold several `// JOB`s.
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Disposition, Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Listing } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { type ListAttributes, readStatements, type Statement } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { messages } from '../messages.ts';
import { powerReplyId } from '../partition.ts';
import { Meter } from './meter.ts';
import { waitForOperator } from './pause.ts';
import { cancellation, type Failure, interruption, type Run } from './run.ts';
import { type StepResult, Steps } from './steps.ts';

/** From this return code on, VSE skips the rest of a job unless told otherwise. */
const fatalReturnCode = 16;

const dispositions = {
  D: Disposition.DELETE,
  H: Disposition.HOLD,
  K: Disposition.KEEP,
  L: Disposition.LEAVE,
};

/** From `// JOB` to `/&`. */
interface OpenJob {
  name: string;
  startMs: number;
  maxReturnCode: number;
  skipping: boolean;
  failed: boolean;
}

function listingOf({ name = '', disposition, ...attributes }: ListAttributes): Listing {
  return { name, attributes: { ...attributes, disposition: disposition && dispositions[disposition] } };
}

/** Runs the entry to its last report. `fetchDeck` reads a deck that was too large to come with it. */
export function runEntry(run: Run, fetchDeck: () => Promise<string>): Promise<void> {
  return new JobControl(run).runEntry(fetchDeck);
}

class JobControl {
  private readonly run: Run;
  private readonly steps: Steps;
  private readonly meter: Meter | undefined;
  private job: OpenJob | undefined;
  private maxReturnCode = 0;
  private failure: Failure | undefined;
  private stopAnnounced = false;

  constructor(run: Run) {
    this.run = run;
    this.meter = run.job.limits && new Meter(run, run.job.limits);
    this.steps = new Steps(run, this.meter);
  }

  async runEntry(fetchDeck: () => Promise<string>): Promise<void> {
    const { run } = this;
    const { source, user } = run.assignment;
    const { console, clock, log } = run.surroundings;
    const taken = messages.jobTaken(run.partition.name, run.job, user, clock.stamp());
    console.write({ ...run.consoleLine([taken]), replyId: powerReplyId });

    try {
      if (source?.$case === 'command') await this.runCommand(source.value.arguments);
      else await this.runDeck(source?.$case === 'deck' ? source.value.toString() : await fetchDeck());
    } catch (error) {
      if (!run.stopped) log.error({ err: error, job: run.job.number }, 'job control failed');
      this.fail(run.stopped ?? interruption(`job control failed: ${messageOf(error)}`));
    }
    this.meter?.close();
    this.endJob();

    await this.steps.cleanUp();
    const { outcome = Outcome.COMPLETED, reason = '' } = this.failure ?? {};
    run.reporter.end({ outcome, reason, maxReturnCode: this.maxReturnCode });
  }

  private async runCommand(command: string[]): Promise<void> {
    const { run } = this;
    await run.backPressure;
    this.startJob(run.job.name, `// JOB ${run.job.name}`);
    this.afterStep(await this.steps.command(command), false);
  }

  private async runDeck(deck: string): Promise<void> {
    const { run } = this;
    for (const statement of readStatements(deck)) {
      if (statement.kind === 'power-job' || statement.kind === 'power-end') continue;

      const room = run.backPressure;
      if (room) await room;
      // A stop that comes when only the end of the job is left has prevented nothing.
      if (run.stopped && statement.kind !== 'end-of-data' && statement.kind !== 'end-of-job') {
        return this.fail(run.stopped);
      }

      const waiting = this.carryOut(statement, deck);
      if (waiting) await waiting;
    }
  }

  /** Returns a promise only for a statement that takes time. */
  private carryOut(statement: Statement, deck: string): Promise<void> | void {
    const { run } = this;
    const { cards } = statement;

    if (statement.kind === 'power-list') return run.reporter.startListing(listingOf(statement.attributes));
    if (statement.kind === 'job') return this.startJob(statement.name, cards[0] ?? '');
    if (statement.kind === 'end-of-job') return this.endJob();
    if (this.job?.skipping || statement.kind === 'end-of-data') return;

    run.print(cards);
    const line = `line ${run.assignment.firstLine + statement.line - 1}`;
    switch (statement.kind) {
      case 'comment':
        return run.say(cards);
      case 'exec':
        this.openJob();
        return this.steps.exec(statement, deck).then((result) => this.afterStep(result, true));
      case 'pause':
        this.openJob();
        return waitForOperator(run, cards).then((failure) => failure && this.fail(failure));
      case 'unsupported': {
        const reason = `${statement.feature} on ${line} is not supported; remove the statement`;
        return this.fail(cancellation('UNSUPPORTED STATEMENT', reason));
      }
      case 'invalid':
        return this.fail(
          cancellation('INVALID STATEMENT', `${line} is not valid; \`opsframe check\` says why`),
        );
    }
  }

  private startJob(name: string, card: string): void {
    this.endJob();
    this.openJob(name);
    this.run.announce(messages.jobStarted(card, this.run.surroundings.clock.stamp()));
  }

  /** Statements outside any `// JOB` form a job that VSE calls NO NAME. */
  private openJob(name = 'NO NAME'): OpenJob {
    const startMs = this.run.surroundings.clock.now();
    this.job ??= { name, startMs, maxReturnCode: 0, skipping: false, failed: false };
    return this.job;
  }

  private afterStep(result: StepResult, moreMayFollow: boolean): void {
    if (typeof result !== 'number') {
      this.fail(result);
      return;
    }

    const job = this.openJob();
    job.maxReturnCode = Math.max(job.maxReturnCode, result);
    this.maxReturnCode = Math.max(this.maxReturnCode, result);
    this.run.say([messages.returnCode(result)]);

    if (result >= fatalReturnCode && moreMayFollow) {
      job.skipping = true;
      this.run.announce([messages.restSkipped(result)], Level.WARNING);
    }
  }

  private fail(failure: Failure): void {
    if (this.stopAnnounced) return;
    if (failure.outcome === Outcome.INTERRUPTED) this.run.stop(failure);
    this.stopAnnounced = this.run.stopped !== undefined && failure === this.run.stopped;

    // An interruption outranks an earlier failure, since it decides whether the entry is kept. So does
    // a limit, since it ends the whole entry.
    const outranks = failure.outcome === Outcome.INTERRUPTED || failure.termination === 'EXCEEDED LIMIT';
    if (this.failure === undefined || outranks) this.failure = failure;
    Object.assign(this.openJob(), { skipping: true, failed: true });
    this.run.announce(messages.terminated(failure.termination, failure.reason), Level.ERROR);
  }

  private endJob(): void {
    const { job } = this;
    if (job === undefined) return;

    // A rule that waits for MAX.RETURN CODE=0000 must not take a failed job for a good one.
    const code = job.failed ? undefined : job.maxReturnCode;
    const { clock } = this.run.surroundings;
    this.run.announce(messages.jobEnded(job.name, code, clock.stamp(), clock.now() - job.startMs));
    this.job = undefined;
  }
}
