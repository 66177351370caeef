// Runs the steps of one run as Linux processes.
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../../lib/contracts/job-number.ts';
import { dataText, type ExecStatement } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { LaunchResult, Usage } from '../launcher/launcher.ts';
import { messages } from '../messages.ts';
import { dataFileName, JobDirectory } from './job-directory.ts';
import type { Meter } from './meter.ts';
import { findProgram } from './programs.ts';
import { cancellation, type Failure, interruption, type Run } from './run.ts';

/** A return code, or why there is none. */
export type StepResult = number | Failure;

interface Plan {
  program: string;
  command: string[];
  data?: { pieces: Iterable<string>; length: number; onStdin: boolean };
}

function remedyFor(program: string): string {
  if (/^[^/].*\//.test(program) && !/\s/.test(program))
    return 'a job has a directory of its own, so give an absolute path';
  if (/[\s|;<>]/.test(program)) return "no shell reads a command, so give a line of shell as sh -c 'LINE'";
  return 'check that it, and any interpreter on its #! line, exists and may be executed';
}

export class Steps {
  private readonly run: Run;
  private readonly meter: Meter | undefined;
  private directory: JobDirectory | undefined;
  private count = 0;

  constructor(run: Run, meter: Meter | undefined) {
    this.meter = meter;
    this.run = run;
  }

  async exec({ program, parm, data }: ExecStatement, deck: string): Promise<StepResult> {
    const parameters = parm === undefined ? [] : [parm];
    const length = data ? data.end - data.start : 0;

    if (program.toUpperCase() === 'SHELL') {
      const script = { pieces: data ? dataText(deck, data, 'script') : [], length, onStdin: false };
      return this.start({
        program: 'SHELL',
        command: ['/bin/sh', dataFileName, ...parameters],
        data: script,
      });
    }

    const { programDirectories } = this.run.surroundings;
    const path = findProgram(program, programDirectories);
    if (path === undefined) {
      const where =
        programDirectories.length > 0
          ? `in ${programDirectories.join(', ')}`
          : 'since the site has no programs';
      const remedy = 'put it in one of the programDirectories of the site file, or use // EXEC SHELL';
      return cancellation('PROGRAM NOT FOUND', `program ${program} was not found ${where}; ${remedy}`);
    }

    const input = data && { pieces: dataText(deck, data, 'input'), length, onStdin: true };
    return this.start({ program, command: [path, ...parameters], data: input });
  }

  command(command: string[]): Promise<StepResult> {
    return this.start({ program: command[0] ?? '', command });
  }

  /** Undefined when no step has needed a directory. */
  cleanUp(): Promise<void> | undefined {
    const { directory } = this;
    return directory?.remove().catch((error: unknown) => {
      this.run.surroundings.log.warn(
        { directory: directory.path, cause: messageOf(error) },
        'job directory not removed',
      );
    });
  }

  private async start({ program, command, data }: Plan): Promise<StepResult> {
    const { run } = this;
    const { reporter, job } = run;
    if (!run.assignment.hostRight) {
      const remedy = 'ask an administrator for it, and submit the job again';
      return cancellation(
        'MISSING AUTHORITY',
        `${job.owner} needs the HOST right to run ${program}; ${remedy}`,
      );
    }

    try {
      this.directory ??= new JobDirectory(run.surroundings.workDirectory, job.number);
      if (data) await this.directory.writeData(data.pieces, data.length);
    } catch (error) {
      return cancellation(
        'PROGRAM NOT STARTED',
        `the job's directory cannot be written: ${messageOf(error)}`,
      );
    }
    if (run.stopped) return run.stopped;

    reporter.setActivity({ text: `running step ${++this.count}, ${program}` });
    const result = await run.partition.launcher.run({
      command,
      environment: this.environment(this.directory.path),
      directory: this.directory.path,
      input: data?.onStdin ? dataFileName : '/dev/null',
      onOutput: (bytes) => {
        reporter.write(bytes);
        this.meter?.printed(bytes);
        return reporter.backPressure;
      },
    });
    const excess = 'usage' in result ? this.meter?.stepEnded(result.usage) : undefined;
    const concluded = this.conclude(program, result);
    return excess ?? concluded;
  }

  private environment(directory: string): string[] {
    const { job, partition, surroundings } = this.run;
    return [
      `PATH=${surroundings.searchPath}`,
      `HOME=${directory}`,
      `TMPDIR=${directory}`,
      'LANG=C.UTF-8',
      `OPSFRAME_JOB_NAME=${job.name}`,
      `OPSFRAME_JOB_NUMBER=${formatJobNumber(job.number)}`,
      `OPSFRAME_JOB_OWNER=${job.owner}`,
      `OPSFRAME_JOB_RUN=${job.run}`,
      `OPSFRAME_STEP=${this.count}`,
      `OPSFRAME_PARTITION=${partition.name}`,
      `OPSFRAME_SYSTEM=${surroundings.system}`,
      ...(this.run.assignment.traceparent ? [`TRACEPARENT=${this.run.assignment.traceparent}`] : []),
    ];
  }

  private conclude(program: string, result: LaunchResult): StepResult {
    switch (result.kind) {
      case 'exited':
        this.record(program, Outcome.COMPLETED, result.code, result.usage);
        return result.code;
      case 'signalled': {
        const reason = `step ${this.count}, ${program}, was ended by ${result.signal}`;
        const failure = this.run.stopped ?? {
          outcome: Outcome.ABENDED,
          termination: 'PROGRAM ABEND',
          reason,
        };
        this.record(program, failure.outcome, result.signal, result.usage);
        return failure;
      }
      case 'not-started': {
        const remedy = remedyFor(program);
        return cancellation(
          'PROGRAM NOT STARTED',
          `${program} could not be started: ${result.cause}; ${remedy}`,
        );
      }
      case 'lost':
        return interruption(result.cause);
    }
  }

  private record(program: string, outcome: Outcome, ending: number | string, usage: Usage): void {
    const [returnCode, signal] = typeof ending === 'number' ? [ending, ''] : [0, ending];
    this.run.reporter.stepEnded({ index: this.count, program, outcome, returnCode, signal, ...usage });
    this.run.print([messages.stepEnded(this.count, program, ending, usage)]);
  }
}
