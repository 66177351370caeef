// How jobs are shown to people and to scripts.
import { Disposition, type Job, JobState, Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { jobTitle } from '../../lib/displays/job-number.ts';
import { exitStatus } from '../../lib/terminal/failure.ts';

export function statusFor(job: Job): number {
  if (job.outcome === Outcome.TRANSMITTED) return 0;
  if (job.outcome !== Outcome.COMPLETED) return exitStatus.jobFailed;
  return Math.min(job.maxReturnCode, exitStatus.returnCodeMax);
}

export function ending(job: Job): string {
  if (job.outcome === Outcome.COMPLETED && job.run === 0)
    return `${jobTitle(job)} is output with no job here, so it has no return code`;
  if (job.outcome === Outcome.COMPLETED)
    return `${jobTitle(job)} ended with return code ${job.maxReturnCode}`;
  const how = job.outcome === Outcome.ABENDED ? 'abended' : `was ${Outcome[job.outcome].toLowerCase()}`;
  return `${jobTitle(job)} ${how}${job.reason ? `: ${job.reason}` : ''}`;
}

/** The contract's fields, with enums by name, and null for a result that a job does not have yet. */
export function jobJson(job: Job): object {
  const ended = job.state === JobState.ENDED;
  return {
    ...job,
    state: JobState[job.state],
    disposition: job.disposition ? Disposition[job.disposition] : null,
    outcome: ended ? Outcome[job.outcome] : null,
    maxReturnCode: ended && job.run > 0 ? job.maxReturnCode : null,
    steps: job.steps.map((step) => ({ ...step, outcome: Outcome[step.outcome] })),
  };
}
