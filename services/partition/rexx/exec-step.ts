// A step that is a REXX exec. It runs in a job host, and needs no HOST right.

import type { Step } from '../../../lib/jcl/index.ts';
import { measured } from '../../../lib/platform/statistics/meter.ts';
import { compile, Exec, type Limits, RexxError, strictReturnCodeOf } from '../../../lib/rexx/index.ts';
import type { Prompts } from '../console/prompts.ts';
import { isGoodEnding } from '../files/job-files.ts';
import { abend, cancellation, type RunWith, StepStopped } from '../job/run.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { ExecFiles } from './exec-files.ts';
import { execHost, type LoadedExec, loadExec } from './exec-host.ts';
import type { LinkingRun } from './linking.ts';

type RunParts = LinkingRun &
  RunWith<
    | 'job'
    | 'assignment'
    | 'startStamp'
    | 'secretValues'
    | 'outputs'
    | 'masked'
    | 'partition'
    | 'reporter'
    | 'identity'
    | 'inbox'
    | 'stopped'
    | 'signal'
    | 'leases'
    | 'stop'
    | 'token'
    | 'say'
    | 'print'
    | 'backPressure',
    'system' | 'searchPath' | 'site' | 'services' | 'clock'
  >;

const returnCodeMax = 4095;
const memoryBytesMax = 256 * 1024 * 1024;

export class ExecStep {
  foundIn = 'SYSIPT';
  /** It has given job control statements, which a restart could not give again. */
  steered = false;

  private readonly run: RunParts;
  private readonly prompts: Prompts;
  private readonly step: Step;

  constructor(run: RunParts, prompts: Prompts, step: Step) {
    this.run = run;
    this.prompts = prompts;
    this.step = step;
  }

  /** REXX= names the exec. REXXBAT has its name first in PARM, or else goes by its data. */
  readonly execute = (means: UtilityStep): Promise<number> => {
    const { statement } = this.step;
    if (statement.kind === 'exec-rexx') return this.runMember(means, statement.name, means.parm);

    const [, name, argument] = /^\s*(\S+)\s*(.+)?/s.exec(means.parm ?? '') ?? [];
    return name ? this.runMember(means, name, argument) : this.runData(means);
  };

  private async runMember(means: UtilityStep, name: string, argument: string | undefined): Promise<number> {
    const found = await loadExec(means, name);
    if (found) return this.interpret(means, found, argument);

    const reason = `the exec ${name} was not found in ${means.chains.PROC.search.join(', ')}; store it with opsframe lib put, or name its sublibrary in // LIBDEF PROC`;
    throw new StepStopped(cancellation('PROGRAM NOT FOUND', reason));
  }

  /** The data is the exec, unless it is one line that names a member. */
  private async runData(given: UtilityStep): Promise<number> {
    const source = [...given.input].join('\n');
    const means = { ...given, input: [] };
    const [, name, argument] = /^\s*([\w$#@]{1,8})(?: +(.+))?\s*$/.exec(source) ?? [];
    const found = name && (await loadExec(means, name));
    return found
      ? this.interpret(means, found, argument)
      : this.interpret(means, { name: 'SYSIPT', source, sublibrary: 'SYSIPT' }, undefined);
  }

  private limits(): Partial<Limits> {
    const { cpuSeconds = 0, storageBytes = 0 } = this.run.job.limits ?? {};
    return {
      memoryBytesMax: Math.min(storageBytes || memoryBytesMax, memoryBytesMax),
      busyMsMax: cpuSeconds * 1000 || Number.POSITIVE_INFINITY,
    };
  }

  private async interpret(
    means: UtilityStep,
    { name, source, sublibrary }: LoadedExec,
    argument: string | undefined,
  ): Promise<number> {
    const { run, step } = this;
    this.foundIn = sublibrary;
    const broken = new AbortController();
    const files = new ExecFiles(run, means, (error) => broken.abort(error));
    const host = execHost(run, this.prompts, means, step, files, () => {
      this.steered = true;
    });

    try {
      const options = {
        arguments: argument === undefined ? [] : [argument],
        limits: this.limits(),
        signal: AbortSignal.any([run.signal, broken.signal]),
      };
      const exec = new Exec(compile(source, name), host, options);
      const result = await measured(name, run.identity.user, () => exec.run());
      const value = strictReturnCodeOf(result) ?? -1;
      broken.signal.throwIfAborted();
      if (value < 0)
        run.print([
          `${name} has ended with "${result?.slice(0, 40)}", which is no return code. It counts as ${returnCodeMax}.`,
        ]);

      const code = value < 0 ? returnCodeMax : Math.min(value, returnCodeMax);
      await files.store(isGoodEnding(code));
      const cards = step.statement.kind === 'exec-rexx' && code <= 4 ? exec.takeStack() : [];
      if (cards.length > 0) step.insert({ text: cards.join('\n'), origin: `the stack of exec ${name}` });
      this.steered ||= cards.length > 0;
      return code;
    } catch (error) {
      broken.signal.throwIfAborted();
      if (!(error instanceof RexxError) || run.stopped) throw error;
      run.print(error.lines);
      await files.store(false);
      throw new StepStopped(abend(error.lines.slice(1).join('. ')));
    }
  }
}
