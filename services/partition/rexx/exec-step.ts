// A step that is a REXX exec. It runs inside the partition, in slices, and needs no HOST right.

import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import { measured } from '../../../lib/platform/statistics/meter.ts';
import { compile, Exec, type Limits, RexxError, strictReturnCodeOf } from '../../../lib/rexx/index.ts';
import type { Prompts } from '../job/prompts.ts';
import { cancellation, type Run, StepStopped } from '../job/run.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { ExecFiles } from './exec-files.ts';
import { jobHost, loadExec } from './job-host.ts';

const returnCodeMax = 4095;
const memoryBytesMax = 256 * 1024 * 1024;

export class ExecStep {
  foundIn = 'SYSIPT';
  /** It has given job control statements, which a restart could not give again. */
  steered = false;

  private readonly run: Run;
  private readonly prompts: Prompts;
  private readonly step: Step;

  constructor(run: Run, prompts: Prompts, step: Step) {
    this.run = run;
    this.prompts = prompts;
    this.step = step;
  }

  /** REXX= names the exec. REXXBAT has its name first in PARM; or as its data the exec, or one line that names it. */
  readonly execute = async (given: UtilityStep): Promise<number> => {
    const { statement } = this.step;
    const isInStream = statement.kind !== 'exec-rexx' && !given.parm?.trim();
    const data = isInStream ? [...given.input].join('\n') : '';
    const means = isInStream ? { ...given, input: [] } : given;
    const call = isInStream
      ? /^\s*([\w$#@]{1,8})(?: +(.+))?\s*$/.exec(data)
      : /^\s*(\S+)\s*(.+)?/s.exec(given.parm ?? '');
    const [, first = '', rest] = call ?? [];
    const [name, argument] = statement.kind === 'exec-rexx' ? [statement.name, means.parm] : [first, rest];

    const found = name ? await loadExec(means, name) : undefined;
    if (!found && isInStream) return this.interpret(means, 'SYSIPT', data, undefined);
    if (!found) {
      const reason = `the exec ${name} was not found in ${means.chains.PROC.search.join(', ')}; store it with opsframe lib put, or name its sublibrary in // LIBDEF PROC`;
      throw new StepStopped(cancellation('PROGRAM NOT FOUND', reason));
    }
    this.foundIn = found.sublibrary;
    return this.interpret(means, found.name, found.source, argument);
  };

  private limits(): Partial<Limits> {
    const { cpuSeconds = 0, storageBytes = 0 } = this.run.job.limits ?? {};
    return {
      memoryBytesMax: Math.min(storageBytes || memoryBytesMax, memoryBytesMax),
      busyMsMax: cpuSeconds * 1000 || Number.POSITIVE_INFINITY,
    };
  }

  private async interpret(
    means: UtilityStep,
    name: string,
    source: string,
    argument: string | undefined,
  ): Promise<number> {
    const { run, step } = this;
    const broken = new AbortController();
    const files = new ExecFiles(run, means, (error) => broken.abort(error));
    const host = jobHost(run, this.prompts, means, step, () => {
      this.steered = true;
    });

    try {
      const options = {
        arguments: argument === undefined ? [] : [argument],
        limits: this.limits(),
        signal: AbortSignal.any([run.signal, broken.signal]),
      };
      const exec = new Exec(compile(source, name), { ...host, files }, options);
      const result = await measured(name, run.identity.user, () => exec.run());
      const value = strictReturnCodeOf(result) ?? -1;
      broken.signal.throwIfAborted();
      if (value < 0)
        run.print([
          `${name} has ended with "${result?.slice(0, 40)}", which is no return code. It counts as ${returnCodeMax}.`,
        ]);

      const code = value < 0 ? returnCodeMax : Math.min(value, returnCodeMax);
      await files.store(code === 0 || code === 4);
      const cards = step.statement.kind === 'exec-rexx' && code <= 4 ? exec.takeStack() : [];
      if (cards.length > 0) step.insert({ text: cards.join('\n'), origin: `the stack of exec ${name}` });
      this.steered ||= cards.length > 0;
      return code;
    } catch (error) {
      broken.signal.throwIfAborted();
      if (!(error instanceof RexxError) || run.stopped) throw error;
      run.print(error.lines);
      await files.store(false);
      throw new StepStopped({
        outcome: Outcome.ABENDED,
        termination: 'PROGRAM ABEND',
        reason: error.lines.slice(1).join('. '),
      });
    }
  }
}
