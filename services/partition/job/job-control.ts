// Job control: gives effect to the statements of one queue entry, and keeps track of how it ends.

import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import {
  type Cards,
  type Ending,
  type Enter,
  type Host,
  interpret,
  type JobState,
  type MemberRequest,
  type Notice,
  type Request,
  readStatements,
  type StatementOf,
  type Step,
  type Trouble,
} from '../../../lib/jcl/index.ts';
import type { StandardChanges } from '../../../lib/jcl/run/standards.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { Dialogue } from '../console/dialogue.ts';
import { Prompts } from '../console/prompts.ts';
import { Assignments } from '../files/assignments.ts';
import { messages } from '../messages.ts';
import { powerReplyId } from '../partition.ts';
import { fetchSecrets } from '../secrets/fetching.ts';
import type { StepResult } from '../steps/records.ts';
import { isDoneOnce, passOver, stepNotReached } from '../steps/restart.ts';
import { Steps } from '../steps/steps.ts';
import { announceEnd, type OpenJob } from './job-end.ts';
import { JobReport } from './job-report.ts';
import { Meter } from './meter.ts';
import { tell } from './notices.ts';
import { fulfil } from './requests.ts';
import { cancellation, type Failure, interruption, type Run } from './run.ts';
import { Sampler } from './sampler.ts';
import { fetchMember } from './service-calls.ts';

/** Runs the entry to its last report. `fetchDeck` reads a deck that was too large to come with it. */
export function runEntry(run: Run, fetchDeck: () => Promise<string>): Promise<void> {
  return new JobControl(run).runEntry(fetchDeck);
}

/** Whether the deck's `* $$ JOB` card says LOG=NO. */
function isUnlogged(deck: string): boolean {
  if (!/LOG=NO/i.test(deck)) return false;
  const first = readStatements(deck).next().value;
  return first?.kind === 'power-job' && first.attributes.log === false;
}

class JobControl implements Host {
  readonly partition: string;
  readonly firstLine: number;

  private readonly run: Run;
  private readonly meter: Meter | undefined;
  private readonly prompts: Prompts;
  private readonly steps: Steps;
  private readonly sampler: Sampler;
  private assignments: Assignments | undefined;
  private job: OpenJob | undefined;
  private maxReturnCode = 0;
  private failure: Failure | undefined;
  private announcedStop: Failure | undefined;

  constructor(run: Run) {
    this.run = run;
    this.partition = run.partition.name;
    this.firstLine = run.assignment.firstLine;
    this.meter = run.job.limits && new Meter(run, run.job.limits);
    this.prompts = new Prompts(run);
    this.sampler = new Sampler(run);
    this.steps = new Steps(run, this.meter, this.prompts);
  }

  get stopped(): boolean {
    return this.run.stopped !== undefined;
  }

  get backPressure(): Promise<void> | undefined {
    return this.run.backPressure;
  }

  async runEntry(fetchDeck: () => Promise<string>): Promise<void> {
    const { run } = this;
    const { source, earlierSteps, spec } = run.assignment;

    try {
      const refusal = spec?.secrets.length ? await fetchSecrets(run, spec.secrets) : undefined;
      if (refusal) this.refuse(refusal);
      else if (source?.$case === 'command') await this.runCommand(source.value.arguments);
      else await this.runDeck(source?.$case === 'deck' ? source.value.toString() : await fetchDeck());

      const unreached = earlierSteps.length > 0 && this.steps.records.count <= earlierSteps.length;
      if (unreached && !this.failure) this.fail(stepNotReached(earlierSteps.length + 1));
    } catch (error) {
      if (!run.stopped) run.runtime.log.error({ err: error, job: run.job.number }, 'job control failed');
      this.fail(run.stopped ?? interruption(`job control failed: ${messageOf(error)}`));
    }
    this.meter?.close();
    this.sampler.close();
    this.prompts.close();
    this.endJob(0);

    await Promise.all([run.releaseLeases(), this.steps.cleanUp()]);
    const { outcome = Outcome.COMPLETED, reason = '' } = this.failure ?? {};
    run.span?.end({ 'opsframe.return_code': this.maxReturnCode }, this.failure?.termination);
    run.reporter.end({ outcome, reason, maxReturnCode: this.maxReturnCode });
  }

  fetch(member: MemberRequest): ReturnType<Host['fetch']> {
    this.run.reporter.setActivity({ text: `reading ${member.name}.${member.type} from a library` });
    return fetchMember(this.run, member);
  }

  startJob(name: string, card: string): void {
    const { run } = this;
    this.job = undefined;
    this.openJob(name);
    run.announce(messages.jobStarted(card, run.startStamp));
    run.report = new JobReport();
  }

  endJob(maxReturnCode: number): void {
    const { job, run } = this;
    this.steps.endJob();
    void run.releaseLeases();
    run.identity.logOut();
    if (job === undefined) return;

    announceEnd(run, job, maxReturnCode, this.sampler.state?.options.LOG !== false);
    run.report = new JobReport();
    this.maxReturnCode = Math.max(this.maxReturnCode, maxReturnCode);
    this.job = undefined;
  }

  startOutput({ kind, attributes }: StatementOf<'power-list' | 'power-punch'>): void {
    this.run.reporter.startOutput(kind === 'power-list' ? 'LST' : 'PUN', attributes);
  }

  show(cards: string[], where: { listing: boolean; console: boolean }): void {
    if (where.listing) this.run.print(cards);
    if (where.console) this.run.say(cards);
  }

  notice(notice: Notice): void {
    tell(this.run, notice);
  }

  cancel(trouble: Trouble, reason: string): void {
    this.fail(cancellation(trouble, reason));
  }

  abandon(): void {
    if (this.run.stopped) this.fail(this.run.stopped);
  }

  takeCancel(): boolean {
    // Outside a job it stays final, or the job that the operator meant would start after all.
    const cause = this.job && this.run.resume();
    if (cause && cause !== this.announcedStop) this.fail(cause);
    return cause !== undefined;
  }

  assign(units: string[], state: JobState): Promise<'cancel' | Cards | undefined> {
    const { run, steps } = this;
    this.assignments ??= new Assignments(run, steps.files, steps.directory);
    return this.assignments.follow(state, units).catch((error) => this.heed(steps.fileFailure(error)));
  }

  async closeFiles(final: boolean): Promise<'cancel' | undefined> {
    const closing = this.assignments?.systemFiles.closeAll(final);
    return closing?.then(
      () => undefined,
      (error) => this.heed(this.steps.fileFailure(error)),
    );
  }

  async keepStandards(changes: StandardChanges): Promise<'cancel' | undefined> {
    return this.heed(await this.run.runtime.standards.keep(this.run, changes));
  }

  async runStep(given: Step): Promise<Ending> {
    const { run, steps } = this;
    const systemFiles = this.assignments?.systemFiles;
    this.openJob();
    try {
      if (!given.input && systemFiles?.hasUnreadTape) await systemFiles.readTape();
    } catch (error) {
      return this.afterStep(steps.fileFailure(error));
    }
    const step = systemFiles && !given.input ? { ...given, input: systemFiles.takeInput() } : given;
    this.sampler.state = step.state;
    const earlier = run.assignment.earlierSteps[steps.records.count];
    if (earlier === undefined) {
      const ending = this.afterStep(await steps.exec(step));
      await this.pauseOnAbend(ending);
      return ending;
    }

    steps.records.count++;
    systemFiles?.spoil('a restart has passed over a step that wrote to it');
    const result = passOver(run, step, earlier);
    return typeof result === 'number' ? result : this.afterStep(result);
  }

  async carryOut(request: Request, state: JobState): Promise<'cancel' | undefined> {
    if (request.kind === 'tape-control') this.openJob();
    if (this.isPassingOver && isDoneOnce(request)) return undefined;

    const work =
      request.kind === 'tape-control'
        ? this.steps.controlTape(request, state)
        : fulfil(this.run, request, state);
    return this.heed(await work);
  }

  async pause(cards: string[], enter: Enter): Promise<'cancel' | undefined> {
    this.openJob();
    return this.isPassingOver
      ? undefined
      : this.heed(await new Dialogue(this.run, this.prompts).pause(cards, enter));
  }

  async correct(invalid: Extract<Notice, { kind: 'invalid' }>, enter: Enter): Promise<'cancel' | undefined> {
    return this.heed(await new Dialogue(this.run, this.prompts).correct(invalid, enter));
  }

  /** A restart has not yet passed the last step that it leaves out. */
  private get isPassingOver(): boolean {
    return this.steps.records.count < this.run.assignment.earlierSteps.length;
  }

  private sayTaken(): void {
    const { run } = this;
    const { console, clock } = run.runtime;
    const taken = messages.jobTaken(this.partition, run.job, run.assignment.user, clock.stamp());
    console.write({ ...run.consoleLine([taken]), replyId: powerReplyId });
  }

  private async runDeck(deck: string): Promise<void> {
    if (!isUnlogged(deck)) this.sayTaken();
    const { spec } = this.run.assignment;
    const standards = await this.run.runtime.standards.inForce(this.run);
    const given = spec && { businessDate: spec.businessDate || undefined, entrySymbols: spec.symbols };
    return interpret(deck, this, given ? { ...standards, ...given } : standards);
  }

  private refuse(failure: Failure): void {
    this.sayTaken();
    this.openJob(this.run.job.name);
    this.fail(failure);
  }

  private async runCommand(command: string[]): Promise<void> {
    const { run } = this;
    this.sayTaken();
    await run.backPressure;
    this.startJob(run.job.name, `// JOB ${run.job.name}`);
    const ending = this.afterStep(await this.steps.command(command));
    await this.pauseOnAbend(ending);
    this.endJob(typeof ending === 'number' ? ending : 0);
  }

  /** Statements outside any `// JOB` form a job that VSE calls NO NAME. */
  private openJob(name = 'NO NAME'): OpenJob {
    const { clock } = this.run.runtime;
    if (this.job === undefined) this.run.startStamp = clock.stamp();
    this.job ??= { name, startMs: clock.now(), failed: false };
    return this.job;
  }

  private afterStep(result: StepResult): Ending {
    if (typeof result === 'number') {
      this.run.say([messages.returnCode(result)]);
      return result;
    }
    this.fail(result);
    return result.outcome === Outcome.ABENDED ? 'abend' : 'cancel';
  }

  /** Keeps the job, with its files and devices, in its partition until an operator has looked. */
  private pauseOnAbend(ending: Ending): Promise<void> | undefined {
    const { run } = this;
    if (ending !== 'abend' || !run.runtime.startup?.autoPause) return undefined;
    return new Dialogue(run, this.prompts).pauseOnAbend();
  }

  private heed(failure: Failure | undefined): 'cancel' | undefined {
    if (failure) this.fail(failure);
    return failure && 'cancel';
  }

  private fail(failure: Failure): void {
    if (this.announcedStop && this.announcedStop === this.run.stopped) return;
    if (failure.outcome === Outcome.INTERRUPTED) this.run.stop(failure);
    if (failure === this.run.stopped) this.announcedStop = failure;

    // An interruption outranks an earlier failure, since it decides whether the entry is kept. So does
    // a limit, since it ends the whole entry.
    const outranks = failure.outcome === Outcome.INTERRUPTED || failure.termination === 'EXCEEDED LIMIT';
    if (this.failure === undefined || outranks) this.failure = failure;
    this.openJob().failed = true;
    this.assignments?.systemFiles.spoil('the job has failed');
    this.run.announce(messages.terminated(failure.termination, failure.reason), Level.ERROR);
  }
}
