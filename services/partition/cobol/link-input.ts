// What a job has compiled for the linkage editor, and what that last made.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { JobState } from '../../../lib/jcl/index.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { StepStopped } from '../job/run.ts';
import type { UtilityStep } from '../utilities/step.ts';

export interface Module {
  /** The path of its files within the job's directory, without their endings. */
  readonly stem: string;
  programId: string | undefined;
  /** Its name as CALL spells it. Missing if it had errors. */
  entry?: string | undefined;
}

export interface LinkInput {
  modules: Module[];
  /** The job has compiled the runtime, which all its links share. */
  hasRuntime?: boolean;
  /** How many of the job's linkage statements earlier links have taken. */
  statementsTaken: number;
  phase?: string | undefined;
}

/** Within the job's directory. */
export const workFolder = '.syslnk';

const inputs = new WeakMap<JobState, LinkInput>();

export function linkInputOf(state: JobState): LinkInput {
  const input = inputs.get(state) ?? { modules: [], statementsTaken: 0 };
  inputs.set(state, input);
  return input;
}

/** Gives the folder's path, to a user who may make native code. */
export function openWorkFolder(step: UtilityStep): string {
  if (!step.hostRight)
    throw new Refusal(
      'PERMISSION_DENIED',
      'Compiling and linking need the HOST right. Ask an administrator for it.',
    );
  const path = join(step.directory(), workFolder);
  mkdirSync(path, { recursive: true });
  return path;
}

export async function runCompiler(step: UtilityStep, words: string[]): Promise<boolean> {
  try {
    return (await step.launch(['cobc', '-std=ibm', '-I', workFolder, ...words])) === 0;
  } catch (error) {
    if (error instanceof StepStopped) throw error;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${messageOf(error)}. COBOL needs GnuCOBOL (the package gnucobol) where the partition runs.`,
    );
  }
}
