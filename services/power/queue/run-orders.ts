import { jobTitle } from '../../../lib/displays/job-number.ts';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { JobRecord, StepRecord } from '../store/records.ts';
import type { SpoolScripts } from '../store/scripts.ts';
import type { Jobs } from './jobs.ts';
import type { Spool } from './spool.ts';

const messagesMax = 100;
const messageLengthMax = 500;

/** The step that abended or was cancelled; else the first with the highest return code; else the next. */
function failedStep(steps: readonly StepRecord[], completed: boolean): number {
  const highest = Math.max(0, ...steps.map(({ returnCode }) => returnCode));
  const broken = steps.findIndex(({ outcome }) => outcome !== 'COMPLETED');
  if (broken >= 0) return broken + 1;
  return completed && highest > 0
    ? steps.findIndex(({ returnCode }) => returnCode === highest) + 1
    : steps.length + 1;
}

/** Cancels and restarts jobs, and passes operators' lines to running ones. `find` is asked only when the request is new. */
export class RunOrders {
  private readonly jobs: Jobs;
  private readonly scripts: Pick<SpoolScripts, 'restart' | 'message' | 'cancel'>;

  constructor(spool: Spool, jobs: Jobs) {
    this.jobs = jobs;
    this.scripts = spool.store.scripts;
  }

  async cancel(
    principal: Principal,
    requestId: string,
    number: number,
    superseded?: string,
  ): Promise<JobRecord> {
    if (superseded !== undefined && !/^\P{C}{1,200}$/u.test(superseded))
      throw new Refusal(
        'INVALID_ARGUMENT',
        'Say what supersedes the job in one line of at most 200 characters.',
      );
    const input = { request: requestKey(principal, 'cancel', requestId), actor: principal.name };
    const earlier = await this.scripts.cancel(input);
    if (typeof earlier !== 'string') return earlier;

    const job = await this.jobs.get(principal, number, 'act');
    const answer = await this.scripts.cancel({ ...input, number, superseded });
    if (typeof answer !== 'string') return answer;
    if (answer === 'ended' && superseded) return job;
    const cause =
      answer === 'sending'
        ? 'is being sent to another node. Cancel it there'
        : 'has ended, so there is nothing to cancel';
    throw new Refusal('FAILED_PRECONDITION', `${jobTitle(job)} ${cause}.`);
  }

  async restart(
    principal: Principal,
    requestId: string,
    number: number,
    givenStep: number | undefined,
  ): Promise<{ job: JobRecord; step: number }> {
    const input = { request: requestKey(principal, 'restart', requestId), actor: principal.name };
    const earlier = await this.scripts.restart(input);
    if (typeof earlier !== 'string') return earlier;

    requireRight(principal, 'SUBMIT', 'to restart a job');
    await this.jobs.get(principal, number, 'act');
    const { job, steps } = await this.jobs.withSteps(principal, number);
    const refusal = (cause: string): Refusal =>
      new Refusal('FAILED_PRECONDITION', `${jobTitle(job)} ${cause}.`);
    if (job.superseded) throw refusal(`is superseded, and would run with old values. ${job.superseded}`);
    if (job.run === 0) throw refusal('has not run here, so it has no step to restart from');

    const completed = job.outcome === 'COMPLETED';
    const step = givenStep ?? failedStep(steps, completed);
    if (givenStep === undefined && completed && step > steps.length)
      throw refusal('did not fail. If the spool still has its deck, name the step to run it from');

    // The results of a completed job led to its end, and they would do so again.
    const last = completed ? Math.max(1, steps.length) : steps.length + 1;
    if (step < 1 || step > last)
      throw refusal(`cannot go on from step ${step}. Give a step from 1 to ${last}`);

    const answer = await this.scripts.restart({ ...input, number, run: job.run, step });
    if (typeof answer !== 'string') return answer;
    throw refusal(
      answer === 'no deck' ? 'no longer has its deck in the spool. Submit it again' : 'is queued or running',
    );
  }

  async message(
    principal: Principal,
    requestId: string,
    text: string,
    find: () => Promise<number>,
  ): Promise<void> {
    if (text.length > messageLengthMax || /\p{C}/u.test(text)) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `A message is one line of at most ${messageLengthMax} characters.`,
      );
    }
    const input = { request: requestKey(principal, 'message', requestId), text, messagesMax };
    if ((await this.scripts.message(input)) === 'sent') return;

    const job = await this.jobs.get(principal, await find(), 'act');
    const answer = await this.scripts.message({ ...input, number: job.number });
    if (answer === 'sent') return;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${jobTitle(job)} ${answer === 'full' ? `has had its ${messagesMax} messages` : 'is not running'}.`,
    );
  }
}
