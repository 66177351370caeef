// A restarted job reads its deck from the top, and takes the results of its first steps from the earlier run.
import { Outcome, type Step as StepRecord } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Request, Step } from '../../../lib/jcl/index.ts';
import { abend, cancellation, type Failure, type RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';
import type { StepResult } from './records.ts';

type RunParts = RunWith<'stop' | 'print'>;

/** The program in a step's record. */
export function programOf(statement: Step['statement']): string {
  if (statement.kind === 'exec-linked') return 'LINKED';
  return statement.kind === 'exec' ? statement.program : statement.name;
}

export function passOver(run: RunParts, { statement }: Step, earlier: StepRecord): StepResult {
  const { index, program, outcome } = earlier;
  const name = programOf(statement);
  if (name.toUpperCase() !== program.toUpperCase() || earlier.gaveJobControl) {
    const reason = earlier.gaveJobControl
      ? `step ${index}, ${program}, gave job control statements that the later steps need; restart from that step`
      : `step ${index} was ${program} and would now be ${name}, so the job has taken another path; submit the steps that are left as a new job`;
    const failure = cancellation('RESTART ERROR', reason);
    run.stop(failure);
    return failure;
  }

  run.print([messages.stepNotRepeated(index, program)]);
  if (outcome === Outcome.COMPLETED) return earlier.returnCode;

  const reason = `step ${index}, ${program}, failed in the earlier run; restart from that step to run it again`;
  return outcome === Outcome.ABENDED ? abend(reason) : cancellation('RESTART ERROR', reason);
}

/** It has had its effect in the earlier run. A tape is moved as before, but a mark would cut off what was written. */
export function isDoneOnce(request: Request): boolean {
  if (request.kind === 'tape-control') return request.operation === 'WTM' || request.operation === 'DSE';
  return request.kind === 'pwr' || request.kind === 'device-state';
}

export function stepNotReached(index: number): Failure {
  const reason = `the results of the earlier steps do not lead to a step ${index}; restart from the step that failed`;
  return cancellation('RESTART ERROR', reason);
}
