// A built-in utility runs in a job host, with the rights of the job's user.
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { dataLines, type Step } from '../../../lib/jcl/index.ts';
import type { LaunchResult } from '../executors/executor.ts';
import type { Meter } from '../job/meter.ts';
import { type Failure, interruption, leaseLost, type RunWith, StepStopped } from '../job/run.ts';
import { chainOf, enterCommand, failureOfCall, libraryContext } from '../job/service-calls.ts';
import type { Utility, UtilityStep } from '../utilities/step.ts';

type RunParts = RunWith<
  | 'job'
  | 'partition'
  | 'masked'
  | 'reporter'
  | 'identity'
  | 'stopped'
  | 'signal'
  | 'stop'
  | 'token'
  | 'say'
  | 'backPressure',
  'site' | 'services' | 'clock'
>;

/** Of a process that a utility has launched. Any other ending is thrown, and ends the step. */
export function exitStatusOf(command: string[], launched: LaunchResult, meter: Meter | undefined): number {
  if (launched.kind === 'lost') throw new StepStopped(interruption(launched.cause));
  if (launched.kind === 'not-started')
    throw new Error(`${command[0]} could not be started: ${launched.cause}`);

  const excess = meter?.stepEnded(launched.usage);
  if (excess) throw new StepStopped(excess);
  if (launched.kind === 'exited' && launched.wasStopped) throw new Error('it was stopped');
  if (launched.kind === 'signalled') throw new Error(`it was ended by ${launched.signal}`);
  return launched.code;
}

export async function runUtility(
  run: RunParts,
  meter: Meter | undefined,
  name: string,
  utility: Utility,
  { statement, input, state }: Step,
  means: Pick<UtilityStep, 'files' | 'directory' | 'launch'>,
): Promise<number | Failure> {
  const { reporter } = run;
  const makeRoom = async (): Promise<void> => {
    await run.backPressure;
    run.signal.throwIfAborted();
  };

  const step: UtilityStep = {
    ...libraryContext(run),
    ...means,
    state,
    runtime: run.runtime,
    hostRight: run.identity.hostRight,
    storageBytes: run.job.limits?.storageBytes ?? 0,
    parm: statement.parm,
    input: input ? dataLines(input.text, input.data) : [],
    chains: {
      PHASE: chainOf(run, state, 'PHASE'),
      PROC: chainOf(run, state, 'PROC'),
      SOURCE: chainOf(run, state, 'SOURCE'),
      OBJ: chainOf(run, state, 'OBJ'),
    },
    print(lines) {
      if (lines.length > 0) reporter.writeLines(lines);
      if (lines.length > 0) meter?.printed(Buffer.from(`${lines.join('\n')}\n`));
      return makeRoom();
    },
    write(bytes) {
      reporter.write(bytes);
      meter?.printed(bytes);
      return reporter.backPressure;
    },
    punch(bytes) {
      reporter.punch(bytes);
      return makeRoom();
    },
    say: (lines) => run.say(lines),
    command: (text) => enterCommand(run, text),
  };

  try {
    // If the program exhausts its job host, the spool has the results of the steps before it all the same.
    await reporter.sent(run.signal);
    const result = await run.partition.executors.builtin.start((signal) => {
      signal.addEventListener('abort', () => run.stopped ?? run.stop(leaseLost));
      return utility(step);
    });
    return run.stopped ?? (result.kind === 'exited' ? result.code : leaseLost);
  } catch (error) {
    if (error instanceof StepStopped) return run.stopped ?? error.failure;
    const failure = failureOfCall(run, error, 'PROGRAM ABEND', `${name} failed`);
    return run.stopped ?? { ...failure, outcome: Outcome.ABENDED };
  }
}
