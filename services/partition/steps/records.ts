import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startSpan } from '../../../lib/platform/telemetry/spans.ts';
import type { LaunchResult, Usage } from '../executors/executor.ts';
import { abend, cancellation, type Failure, interruption, type RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';

type RunParts = RunWith<
  'reporter' | 'report' | 'stopped' | 'span' | 'stepSpan' | 'setPhase' | 'print' | 'outputs' | 'assignment'
>;

/** A return code, or why there is none. */
export type StepResult = number | Failure;

export interface Named {
  program: string;
  foundIn: string;
  gaveJobControl?: boolean;
}

const unmeasured = { cpuUs: 0, peakStorageBytes: 0, ioBlocks: 0 };

function remedyFor(program: string, workdir: string | undefined): string {
  if (!workdir && /^[^/].*\//.test(program) && !/\s/.test(program))
    return 'a job has a directory of its own, so give an absolute path';
  if (/[\s|;<>]/.test(program)) return "no shell reads a command, so give a line of shell as sh -c 'LINE'";
  return 'check that it, and any interpreter on its #! line, exists and may be executed, and that a script has no CRLF line ends and is not UTF-16';
}

export class StepRecords {
  /** The steps that have started, with those that a restart has passed over. */
  count = 0;

  private readonly run: RunParts;

  constructor(run: RunParts) {
    this.run = run;
  }

  /** Counts a step that starts. Gives the run's new activity. */
  begin(program: string): string {
    const { run } = this;
    const activity = `running step ${++this.count}, ${program}`;
    run.reporter.setActivity({ text: activity });
    run.setPhase(program);
    // A host command's first word can be a whole line of shell.
    run.stepSpan =
      run.span &&
      startSpan(
        `step ${this.count}`,
        run.span.trace,
        /\s/.test(program) ? {} : { 'opsframe.program': program },
      );
    return activity;
  }

  conclude(named: Named, result: LaunchResult): StepResult {
    const { program } = named;
    switch (result.kind) {
      case 'exited': {
        // A trap that cleans up and exits with 0 has not done the step's work.
        const ending = (result.wasStopped && this.run.stopped) || result.code;
        this.record(named, ending, result.usage);
        return ending;
      }
      case 'signalled': {
        const reason = `step ${this.count}, ${program}, was ended by ${result.signal}`;
        const failure = this.run.stopped ?? abend(reason);
        this.record(named, failure, result.usage, result.signal);
        return failure;
      }
      case 'not-started': {
        const workdir = this.run.assignment.spec?.workdir;
        const remedy =
          result.failedCall === 'directory' && workdir
            ? `the working directory ${workdir} must exist on this system, and not be hidden from confined steps`
            : remedyFor(program, workdir);
        // It leaves no record, and a restart counts steps by their records.
        this.count--;
        return cancellation(
          'PROGRAM NOT STARTED',
          `${program} could not be started: ${result.cause}; ${remedy}`,
        );
      }
      case 'lost':
        return interruption(result.cause);
    }
  }

  record(
    { program, foundIn, gaveJobControl = false }: Named,
    result: StepResult,
    usage: Usage | Pick<Usage, 'durationMs'>,
    signal = '',
  ): void {
    const { run } = this;
    const [outcome, returnCode] =
      typeof result === 'number' ? [Outcome.COMPLETED, result] : [result.outcome, 0];
    const step = {
      index: this.count,
      program,
      foundIn,
      gaveJobControl,
      outcome,
      returnCode,
      signal,
      outputs: run.outputs.take(),
      ...unmeasured,
      ...usage,
    };
    run.stepSpan?.end(
      { 'opsframe.return_code': returnCode },
      typeof result === 'number' ? undefined : result.termination,
    );
    run.stepSpan = undefined;
    run.reporter.stepEnded(step);
    run.report.steps.push(step);

    const failed = signal === '' ? 'FAILED' : `SIGNAL=${signal}`;
    run.print([messages.stepEnded(this.count, program, typeof result === 'number' ? result : failed, usage)]);
  }
}
