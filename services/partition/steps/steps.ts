// Runs the steps of one run, as Linux processes or as built-in utilities.

import { join } from 'node:path';
import { dataText, type StatementOf, type Step } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { ProgramConsole } from '../console/program-console.ts';
import type { Prompts } from '../console/prompts.ts';
import { isGoodEnding, JobFiles } from '../files/job-files.ts';
import { StepFiles } from '../files/step-files.ts';
import { builtIn } from '../job/job-report.ts';
import type { Meter } from '../job/meter.ts';
import { abend, cancellation, type Failure, type Run, StepStopped } from '../job/run.ts';
import { failureOfCall } from '../job/service-calls.ts';
import type { LaunchResult, Usage } from '../launcher/launcher.ts';
import { monotonicMs } from '../launcher/linux.ts';
import { ExecStep } from '../rexx/exec-step.ts';
import type { Utility } from '../utilities/step.ts';
import { environmentOf } from './environment.ts';
import { dataFileName, JobDirectory } from './job-directory.ts';
import { findProgram, linkedProgram } from './programs.ts';
import { hasPunched, punchFileName, sendPunched } from './punch.ts';
import { type Named, StepRecords, type StepResult } from './records.ts';
import { programOf } from './restart.ts';
import { exitStatusOf, runUtility } from './utility-step.ts';

interface Plan extends Named {
  command: string[];
  data?: { pieces: Iterable<string>; length: number; onStdin: boolean };
  step?: Step;
}

function dataOf(input: Step['input'], use: 'input' | 'script'): Plan['data'] {
  return {
    pieces: input ? dataText(input.text, input.data, use) : [],
    length: input ? input.data.end - input.data.start : 0,
    onStdin: use === 'input',
  };
}

export class Steps {
  readonly records: StepRecords;

  private readonly run: Run;
  private readonly meter: Meter | undefined;
  private readonly prompts: Prompts;
  private directory: JobDirectory | undefined;
  private jobFiles: JobFiles | undefined;

  constructor(run: Run, meter: Meter | undefined, prompts: Prompts) {
    this.meter = meter;
    this.run = run;
    this.prompts = prompts;
    this.records = new StepRecords(run);
  }

  async exec(step: Step): Promise<StepResult> {
    const result = await this.dispatch(step);
    this.run.setPhase('');
    if (this.jobFiles) await this.run.leases.endStep();
    return result;
  }

  private async dispatch(step: Step): Promise<StepResult> {
    const { statement, input, state } = step;
    const program = programOf(statement);
    const name = program.toUpperCase();
    if (statement.kind === 'exec-rexx' || name === 'REXXBAT') return this.rexx(name, step);

    const parameters = statement.parm === undefined ? [] : [statement.parm];
    if (name === 'SHELL') {
      const command = ['/bin/sh', dataFileName, ...parameters];
      return this.start({ program: name, foundIn: builtIn, command, data: dataOf(input, 'script'), step });
    }

    const found =
      statement.kind === 'exec-linked'
        ? linkedProgram(state)
        : await findProgram(this.run, program, state.chain('PHASE').search);
    if ('outcome' in found) return found;
    if ('utility' in found) return this.utility(name, found.utility, step);

    const command = [found.path, ...parameters];
    return this.start({
      program,
      foundIn: found.foundIn,
      command,
      data: input && dataOf(input, 'input'),
      step,
    });
  }

  command(command: string[]): Promise<StepResult> {
    return this.start({ program: command[0] ?? '', foundIn: '', command });
  }

  controlTape(statement: StatementOf<'tape-control'>, state: Step['state']): Promise<Failure | undefined> {
    return this.files.tapes.control(state, statement).then(
      () => undefined,
      (error: unknown) => this.fileFailure(error),
    );
  }

  endJob(): void {
    this.jobFiles?.tapes.endJob();
  }

  /** Undefined when no step has needed a directory. */
  cleanUp(): Promise<void> | undefined {
    const { directory } = this;
    return directory?.remove().catch((error: unknown) => {
      this.run.runtime.log.warn(
        { directory: directory.path, cause: messageOf(error) },
        'job directory not removed',
      );
    });
  }

  openDirectory(): JobDirectory {
    this.directory ??= new JobDirectory(this.run.runtime.workDirectory, this.run.job.number);
    return this.directory;
  }

  get files(): JobFiles {
    this.jobFiles ??= new JobFiles(this.run, this.prompts, () => this.openDirectory().path);
    return this.jobFiles;
  }

  fileFailure(error: unknown): Failure {
    if (error instanceof StepStopped) return this.run.stopped ?? error.failure;
    return failureOfCall(this.run, error, 'FILE ERROR', 'a file or device failed');
  }

  private launch(
    command: string[],
    input: string,
    step: Step | undefined,
    variables: string[],
  ): Promise<LaunchResult> {
    const { run } = this;
    const directory = this.openDirectory().path;
    return run.partition.launcher.run({
      command,
      environment: [...environmentOf(run, this.records.count, directory, step), ...variables],
      directory,
      input,
      onOutput: (bytes) => {
        run.reporter.write(bytes);
        this.meter?.printed(bytes);
        return run.reporter.backPressure;
      },
    });
  }

  private rexx(name: string, step: Step): Promise<StepResult> {
    const exec = new ExecStep(this.run, this.prompts, step);
    return this.utility(name, exec.execute, step, () => ({
      foundIn: exec.steered ? `${exec.foundIn} (JCL)` : exec.foundIn,
      gaveJobControl: exec.steered,
    }));
  }

  private async utility(
    program: string,
    utility: Utility,
    step: Step,
    origin = (): Omit<Named, 'program'> => ({ foundIn: builtIn }),
  ): Promise<StepResult> {
    const { run } = this;
    const startMs = monotonicMs();
    this.records.begin(program);

    let measured: Usage | undefined;
    const launch = async (command: string[]): Promise<number> => {
      if (run.stopped) throw new StepStopped(run.stopped);
      const launched = await this.launch(command, '/dev/null', step, []);
      if ('usage' in launched) measured = launched.usage;
      return exitStatusOf(command, launched, this.meter);
    };

    const means = { files: this.files, directory: () => this.openDirectory().path, launch };
    const result = await runUtility(run, this.meter, program, utility, step, means);
    const durationMs = Math.round(monotonicMs() - startMs);
    this.records.record({ program, ...origin() }, result, { ...measured, durationMs });
    return result;
  }

  private async start(plan: Plan): Promise<StepResult> {
    const { run } = this;
    const { program, command, data, step } = plan;
    if (!run.identity.hostRight) {
      const remedy = 'ask an administrator for it, and submit the job again';
      return cancellation(
        'MISSING AUTHORITY',
        `${run.identity.user} needs the HOST right to run ${program}; ${remedy}`,
      );
    }

    try {
      const directory = this.openDirectory();
      if (data) await directory.writeData(data.pieces, data.length);
    } catch (error) {
      return cancellation(
        'PROGRAM NOT STARTED',
        `the job's directory cannot be written: ${messageOf(error)}`,
      );
    }

    const programPath = plan.foundIn === builtIn ? undefined : command[0];
    const files =
      step && (programPath || step.state.labels.length > 0) ? new StepFiles(run, this.files) : undefined;
    try {
      if (step) await files?.prepare(step, programPath, this.openDirectory().path);
      if (run.stopped) await files?.finish(false);
    } catch (error) {
      return this.fileFailure(error);
    }
    return run.stopped ?? this.runProcess(plan, files);
  }

  private async runProcess(plan: Plan, files: StepFiles | undefined): Promise<StepResult> {
    const { run, records } = this;
    const { program, command, data, step } = plan;
    const directory = this.openDirectory().path;

    const activity = records.begin(program);
    const console = new ProgramConsole(run, this.prompts, directory, activity);
    const variables = files?.variables ?? [];
    const result = await this.launch(command, data?.onStdin ? dataFileName : '/dev/null', step, variables);
    console.close();

    const excess = 'usage' in result ? this.meter?.stepEnded(result.usage) : undefined;
    const endedWell = !excess && result.kind === 'exited' && isGoodEnding(result.code);
    const unstored = await files?.finish(endedWell).then(
      () => undefined,
      (error: unknown) => this.fileFailure(error),
    );
    const punchFile = join(directory, punchFileName);
    const unpunched = hasPunched(punchFile) ? await this.punch(punchFile) : undefined;

    // A step whose files or cards were not stored has failed, so a restart runs it again.
    const failure = unstored ?? unpunched;
    if (failure && 'usage' in result) records.record(plan, failure, result.usage);
    const concluded = failure ?? records.conclude(plan, result);
    return excess ?? concluded;
  }

  private async punch(file: string): Promise<Failure | undefined> {
    try {
      await sendPunched(this.run, file);
      return this.run.stopped;
    } catch (error) {
      return abend(
        `the cards of step ${this.records.count} cannot be read from $SYSPCH: ${messageOf(error)}`,
      );
    }
  }
}
