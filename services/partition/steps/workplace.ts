// Where a run's processes start: the job's directory, with its secrets, and the executor that runs them there.
import { join } from 'node:path';
import type { Step } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { LaunchResult } from '../executors/executor.ts';
import type { Meter } from '../job/meter.ts';
import { abend, type Failure, type Run } from '../job/run.ts';
import { environmentOf } from './environment.ts';
import { dataFileName, JobDirectory } from './job-directory.ts';
import { outputsFileName } from './outputs.ts';
import { sweepOwnFiles } from './own-files.ts';

export interface Start {
  readonly command: string[];
  readonly stepIndex: number;
  readonly step?: Step | undefined;
  /** The step's data is on its stdin. */
  readonly hasInput?: boolean | undefined;
  readonly variables?: string[] | undefined;
  /** Default: the job's directory. */
  readonly workdir?: string | undefined;
}

export class Workplace {
  private readonly run: Run;
  private readonly meter: Meter | undefined;
  private opened: JobDirectory | undefined;

  constructor(run: Run, meter: Meter | undefined) {
    this.run = run;
    this.meter = meter;
  }

  /** Made on demand, since some runs need none. */
  get directory(): JobDirectory {
    if (this.opened) return this.opened;

    const { runtime, job, partition, isConfined, account, assignment, secretValues } = this.run;
    const cell = isConfined ? partition.executors.process.cell() : undefined;
    this.opened = new JobDirectory(runtime.workDirectory, job.number, cell, account);
    for (const { variable, name, asFile } of assignment.spec?.secrets ?? []) {
      const value = secretValues.get(name);
      if (asFile && value) this.opened.writeSecret(variable, value);
    }
    return this.opened;
  }

  /** `fault` says that the step's files and outputs must not be used, however it ended. */
  async launch(start: Start): Promise<{ result: LaunchResult; fault?: Failure }> {
    const { run, directory } = this;
    const { path } = directory;
    const result = await run.partition.executors.process.start({
      command: directory.isCell ? await this.withOwnPhases(start.command) : start.command,
      environment: [...environmentOf(run, start.stepIndex, path, start.step), ...(start.variables ?? [])],
      directory: path,
      workdir: start.workdir,
      input: start.hasInput ? join(path, dataFileName) : '/dev/null',
      niceness: run.assignment.nice,
      account: run.account,
      onOutput: (bytes) => {
        run.reporter.write(bytes);
        this.meter?.printed(bytes);
        return run.reporter.backPressure;
      },
    });

    const reason = (directory.isCell && this.sweep()) || (result.kind === 'exited' && this.readOutputs());
    if (!reason) return { result };
    return { result, fault: abend(`step ${start.stepIndex} ${reason}`) };
  }

  /** Undefined when no step has needed a directory. */
  cleanUp(): Promise<void> | undefined {
    const { opened, run } = this;
    return opened?.remove().catch((error: unknown) => {
      if (opened.isCell) run.partition.executors.process.discardCell();
      run.runtime.log.warn({ directory: opened.path, cause: messageOf(error) }, 'job directory not removed');
    });
  }

  private withOwnPhases(command: string[]): Promise<string[]> {
    const { phases } = this.run.runtime;
    return Promise.all(command.map((word) => (phases.holds(word) ? this.directory.copyPhase(word) : word)));
  }

  /** These two give what is wrong, if anything. */
  private sweep(): string | undefined {
    try {
      const [stray] = sweepOwnFiles(this.directory.path);
      return stray && `put a link or a special file at ${stray}; write a plain file there`;
    } catch (error) {
      // A link may remain, so no later step may use the directory.
      const reason = `made its directory unreadable: ${messageOf(error)}`;
      this.run.stop(abend(`a step ${reason}`));
      return reason;
    }
  }

  private readOutputs(): string | undefined {
    try {
      this.run.outputs.readFile(join(this.directory.path, outputsFileName));
      return undefined;
    } catch (error) {
      return `wrote $OPSFRAME_OUTPUT wrongly: ${messageOf(error)}`;
    }
  }
}
