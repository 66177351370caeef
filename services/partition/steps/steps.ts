// Runs the steps of one run, as Linux processes or as built-in utilities.

import { join } from 'node:path';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { StatementOf, Step } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { ProgramConsole } from '../console/program-console.ts';
import type { Prompts } from '../console/prompts.ts';
import type { Usage } from '../executors/executor.ts';
import { monotonicMs } from '../executors/process/linux.ts';
import { isGoodEnding, JobFiles } from '../files/job-files.ts';
import { StepFiles } from '../files/step-files.ts';
import { builtIn } from '../job/job-report.ts';
import type { Meter } from '../job/meter.ts';
import { abend, cancellation, type Failure, type Run, StepStopped } from '../job/run.ts';
import { failureOfCall } from '../job/service-calls.ts';
import { type BuiltinPlan, type ProcessPlan, planOf } from './plans.ts';
import { hasPunched, punchFileName, sendPunched } from './punch.ts';
import { StepRecords, type StepResult } from './records.ts';
import { exitStatusOf, runUtility } from './utility-step.ts';
import { Workplace } from './workplace.ts';

export class Steps {
  readonly records: StepRecords;

  private readonly run: Run;
  private readonly meter: Meter | undefined;
  private readonly prompts: Prompts;
  private readonly workplace: Workplace;
  private jobFiles: JobFiles | undefined;

  constructor(run: Run, meter: Meter | undefined, prompts: Prompts) {
    this.meter = meter;
    this.run = run;
    this.prompts = prompts;
    this.workplace = new Workplace(run, meter);
    this.records = new StepRecords(run);
  }

  async exec(step: Step): Promise<StepResult> {
    const result = await this.dispatch(step);
    this.run.setPhase('');
    if (!this.jobFiles) return result;

    await this.run.leases.endStep();
    const hasExited = typeof result === 'number';
    // An interrupted step is run again, and needs its files.
    if (!hasExited && result.outcome === Outcome.INTERRUPTED) return result;
    return this.jobFiles.dispositions.endStep(hasExited && isGoodEnding(result)).then(
      () => result,
      (error: unknown) => (hasExited ? this.fileFailure(error) : result),
    );
  }

  private async dispatch(step: Step): Promise<StepResult> {
    const plan = await planOf(step, { run: this.run, prompts: this.prompts, directory: this.directory });
    if ('outcome' in plan) return plan;
    return plan.executor === 'process' ? this.start(plan) : this.runBuiltin(plan);
  }

  command(command: string[]): Promise<StepResult> {
    return this.start({ executor: 'process', program: command[0] ?? '', foundIn: '', command });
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

  cleanUp(): Promise<void> | undefined {
    return this.workplace.cleanUp();
  }

  /** The path of the job's directory, which this makes if need be. */
  readonly directory = (): string => this.workplace.directory.path;

  get files(): JobFiles {
    this.jobFiles ??= new JobFiles(this.run, this.prompts, this.directory);
    return this.jobFiles;
  }

  fileFailure(error: unknown): Failure {
    if (error instanceof StepStopped) return this.run.stopped ?? error.failure;
    return failureOfCall(this.run, error, 'FILE ERROR', 'a file or device failed');
  }

  private async runBuiltin({ utility, step, named }: BuiltinPlan): Promise<StepResult> {
    const { run } = this;
    const { program } = named();
    const startMs = monotonicMs();
    this.records.begin(program);

    let measured: Usage | undefined;
    const launch = async (command: string[]): Promise<number> => {
      if (run.stopped) throw new StepStopped(run.stopped);
      const { result, fault } = await this.workplace.launch({ command, stepIndex: this.records.count, step });
      if ('usage' in result) measured = result.usage;
      if (fault) throw new StepStopped(fault);
      return exitStatusOf(command, result, this.meter);
    };

    const means = { files: this.files, directory: this.directory, launch };
    const result = await runUtility(run, this.meter, program, utility, step, means);
    const durationMs = Math.round(monotonicMs() - startMs);
    this.records.record(named(), result, { ...measured, durationMs });
    return result;
  }

  private async start(plan: ProcessPlan): Promise<StepResult> {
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
      const { directory } = this.workplace;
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
      if (step) await files?.prepare(step, programPath, this.directory());
      if (run.stopped) await files?.finish(false);
    } catch (error) {
      return this.fileFailure(error);
    }
    return run.stopped ?? this.runProcess(plan, files);
  }

  private async runProcess(plan: ProcessPlan, files: StepFiles | undefined): Promise<StepResult> {
    const { run, records } = this;
    const { program, command, data, step } = plan;
    const directory = this.directory();

    const activity = records.begin(program);
    const console = new ProgramConsole(run, this.prompts, directory, activity);
    const { result, fault } = await this.workplace.launch({
      command,
      stepIndex: records.count,
      step,
      hasInput: data?.onStdin,
      variables: files?.variables,
      // A COBOL program finds its files by paths within the job's directory.
      workdir: files?.isServing ? undefined : run.assignment.spec?.workdir,
    });
    console.close();

    const excess = 'usage' in result ? this.meter?.stepEnded(result.usage) : undefined;
    const exited = !excess && !fault && result.kind === 'exited' && !result.wasStopped;
    const unstored = await files?.finish(exited && isGoodEnding(result.code), exited).then(
      () => undefined,
      (error: unknown) => this.fileFailure(error),
    );
    const punchFile = join(directory, punchFileName);
    const unpunched = hasPunched(punchFile) ? await this.punch(punchFile) : undefined;

    // A step whose files or cards were not stored has failed, so a restart runs it again.
    const failure = fault ?? unstored ?? unpunched;
    if (failure && 'usage' in result) records.record(plan, failure, result.usage);
    const ending =
      files && result.kind === 'exited' ? { ...result, code: files.returnCodeFor(result.code) } : result;
    const concluded = failure ?? records.conclude(plan, ending);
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
