// Finds the program that an EXEC statement names.

import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lackingPrograms } from '../../../lib/jcl/built-ins.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { systemSublibrary } from '../../../lib/members/names.ts';
import { linkInputOf } from '../cobol/link-input.ts';
import { cancellation, type Failure, type RunWith } from '../job/run.ts';
import { failureOfCall, libraryContext, searchChain } from '../job/service-calls.ts';
import { findUtility } from '../utilities/index.ts';
import type { Utility } from '../utilities/step.ts';

type RunParts = RunWith<
  'stopped' | 'signal' | 'stop' | 'token',
  'programDirectories' | 'site' | 'services' | 'phases'
>;

export type Program = { path: string; foundIn: string } | { utility: Utility };

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** Looks in each directory in turn for the name as written, then in upper case, then in lower case. */
function findFile(name: string, directories: readonly string[]): string | undefined {
  if (name.includes('/')) return undefined;

  const spellings = [...new Set([name, name.toUpperCase(), name.toLowerCase()])];
  return directories
    .flatMap((directory) => spellings.map((spelling) => join(directory, spelling)))
    .find(isFile);
}

async function findPhase(
  run: RunParts,
  chain: readonly string[],
  name: string,
): Promise<{ path: string; foundIn: string } | undefined> {
  if (!/^[\w$#@-]{1,16}$/.test(name)) return undefined;
  const phase = await run.runtime.phases.find(
    libraryContext(run),
    searchChain(run, chain),
    name.toUpperCase(),
  );
  return phase && { path: phase.path, foundIn: phase.sublibrary };
}

function findLocal(run: RunParts, name: string): Program | undefined {
  const utility = findUtility(name);
  if (utility) return { utility };
  const path = findFile(name, run.runtime.programDirectories);
  return path === undefined ? undefined : { path, foundIn: dirname(path) };
}

/** In order: the job's LIBDEF chain, the utilities, the program directories, the site's sublibraries. */
export async function findProgram(
  run: RunParts,
  name: string,
  chain: readonly string[],
): Promise<Program | Failure> {
  try {
    const phase = chain.length > 0 ? await findPhase(run, chain, name) : undefined;
    if (phase && chain.includes(phase.foundIn)) return phase;

    const program = findLocal(run, name) ?? (chain.length > 0 ? phase : await findPhase(run, chain, name));
    return program ?? notFound(run, name, chain);
  } catch (error) {
    return failureOfCall(run, error, 'PROGRAM NOT FOUND', `program ${name} cannot be fetched`);
  }
}

function notFound(run: RunParts, name: string, chain: readonly string[]): Failure {
  const places = [...searchChain(run, chain), ...run.runtime.programDirectories].join(', ');
  const remedy = `catalog a program of that name, as with opsframe lib put FILE ${systemSublibrary}.${name.toUpperCase()}.PHASE, or use // EXEC SHELL`;
  return cancellation(
    'PROGRAM NOT FOUND',
    `program ${name} was not found in ${places}; ${lackingPrograms.get(name.toUpperCase()) ?? remedy}`,
  );
}

/** What an EXEC without a name runs. */
export function linkedProgram(state: JobState): Program | Failure {
  const { phase } = linkInputOf(state);
  if (phase !== undefined) return { path: phase, foundIn: 'SYSLNK' };
  return cancellation(
    'PROGRAM NOT FOUND',
    'EXEC without a program name runs what LNKEDT has just linked, and this job has linked nothing; put // EXEC LNKEDT before it, or name a phase',
  );
}
