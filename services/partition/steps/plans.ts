// Decides which program a step runs, and so which executor runs it.
import { join } from 'node:path';
import { dataText, type Step } from '../../../lib/jcl/index.ts';
import type { Prompts } from '../console/prompts.ts';
import { builtIn } from '../job/job-report.ts';
import type { Failure, Run } from '../job/run.ts';
import { ExecStep } from '../rexx/exec-step.ts';
import type { Utility } from '../utilities/step.ts';
import { dataFileName } from './job-directory.ts';
import { findProgram, linkedProgram } from './programs.ts';
import type { Named } from './records.ts';
import { programOf } from './restart.ts';

export interface ProcessPlan extends Named {
  executor: 'process';
  command: string[];
  data?: { pieces: Iterable<string>; length: number; onStdin: boolean } | undefined;
  /** Missing for a host command. */
  step?: Step;
}

export interface BuiltinPlan {
  executor: 'builtin';
  utility: Utility;
  step: Step;
  /** For the step's record, once it has ended. */
  named(): Named;
}

export type Plan = ProcessPlan | BuiltinPlan;

interface Means {
  readonly run: Run;
  readonly prompts: Prompts;
  directory(): string;
}

function dataOf(input: Step['input'], use: 'input' | 'script'): ProcessPlan['data'] {
  return {
    pieces: input ? dataText(input.text, input.data, use) : [],
    length: input ? input.data.end - input.data.start : 0,
    onStdin: use === 'input',
  };
}

const parametersOf = ({ statement }: Step): string[] =>
  statement.parm === undefined ? [] : [statement.parm];

function execPlan(step: Step, program: string, { run, prompts }: Means): Plan {
  const exec = new ExecStep(run, prompts, step);
  const named = (): Named => ({
    program,
    foundIn: exec.steered ? `${exec.foundIn} (JCL)` : exec.foundIn,
    gaveJobControl: exec.steered,
  });
  return { executor: 'builtin', utility: exec.execute, step, named };
}

function shellPlan(step: Step, program: string, { run, directory }: Means): Plan {
  const script = run.assignment.spec?.workdir ? join(directory(), dataFileName) : dataFileName;
  const command = ['/bin/sh', script, ...parametersOf(step)];
  return {
    executor: 'process',
    program,
    foundIn: builtIn,
    command,
    data: dataOf(step.input, 'script'),
    step,
  };
}

/** The names that no library can hide. */
const interpreters = new Map([
  ['REXXBAT', execPlan],
  ['SHELL', shellPlan],
]);

export async function planOf(step: Step, means: Means): Promise<Plan | Failure> {
  const { statement, input, state } = step;
  const program = programOf(statement);
  const name = program.toUpperCase();
  const interpreter = statement.kind === 'exec-rexx' ? execPlan : interpreters.get(name);
  if (interpreter) return interpreter(step, name, means);

  const found =
    statement.kind === 'exec-linked'
      ? linkedProgram(state)
      : await findProgram(means.run, program, state.chain('PHASE').search);
  if ('outcome' in found) return found;
  if ('utility' in found)
    return {
      executor: 'builtin',
      utility: found.utility,
      step,
      named: () => ({ program: name, foundIn: builtIn }),
    };

  const command = [found.path, ...parametersOf(step)];
  return {
    executor: 'process',
    program,
    foundIn: found.foundIn,
    command,
    data: input && dataOf(input, 'input'),
    step,
  };
}
