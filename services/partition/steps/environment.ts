// All that a step's process is told through its environment.

import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import type { RunWith } from '../job/run.ts';
import { secretsFolder } from './job-directory.ts';
import { outputsFileName } from './outputs.ts';
import { punchFileName } from './punch.ts';

type RunParts = RunWith<
  'assignment' | 'job' | 'partition' | 'startStamp' | 'stepSpan' | 'secretValues' | 'account',
  'system' | 'searchPath'
>;

/** Holds `opscon`. */
const stepPath = join(dirname(fileURLToPath(import.meta.url)), 'step-path');

export function businessDateOf(run: Pick<RunParts, 'assignment' | 'startStamp'>): string {
  const [month, day, year] = run.startStamp.date.split('/');
  return run.assignment.spec?.businessDate || `${year}-${month}-${day}`;
}

/** What the job's specification gives its programs and execs. `directory` is asked only for a secret in a file. */
export function givenVariables(
  run: Pick<RunParts, 'assignment' | 'startStamp' | 'secretValues'>,
  directory: () => string,
): [name: string, value: string][] {
  const { env = {}, secrets = [], slotTime } = run.assignment.spec ?? {};
  const variables: [string, string][] = [
    ['OPSFRAME_BUSINESS_DATE', businessDateOf(run)],
    ...Object.entries(env),
  ];
  if (slotTime) variables.push(['OPSFRAME_SLOT', slotTime.toISOString()]);
  for (const { variable, name, asFile } of secrets) {
    const value = asFile ? join(directory(), secretsFolder, variable) : String(run.secretValues.get(name));
    variables.push([variable, value]);
  }
  return variables;
}

/** A host command has no `step`. */
export function environmentOf(run: RunParts, index: number, directory: string, step?: Step): string[] {
  const { job, partition, runtime, assignment } = run;
  const { traceparent } = run.stepSpan?.trace ?? assignment;
  return [
    `HOME=${directory}`,
    `TMPDIR=${directory}`,
    'LANG=C.UTF-8',
    ...(run.account ? [`USER=${run.account.name}`, `LOGNAME=${run.account.name}`] : []),
    ...givenVariables(run, () => directory).map(([name, value]) => `${name}=${value}`),
    `PATH=${assignment.spec?.env.PATH ?? runtime.searchPath}:${stepPath}`,
    `OPSFRAME_OUTPUT=${join(directory, outputsFileName)}`,
    `SYSPCH=${join(directory, punchFileName)}`,
    `OPSFRAME_JOB_NAME=${job.name}`,
    `OPSFRAME_JOB_NUMBER=${formatJobNumber(job.number)}`,
    `OPSFRAME_JOB_OWNER=${job.owner}`,
    `OPSFRAME_JOB_RUN=${job.run}`,
    `OPSFRAME_JOB_DATE=${step?.state.date ?? businessDateOf(run)}`,
    `OPSFRAME_JOB_DIRECTORY=${directory}`,
    `OPSFRAME_STEP=${index}`,
    `OPSFRAME_PARTITION=${partition.name}`,
    `OPSFRAME_SYSTEM=${runtime.system}`,
    ...(step ? [`OPSFRAME_UPSI=${step.state.upsi}`, `OPSFRAME_SYSPARM=${step.state.sysparm}`] : []),
    ...[...(step?.symbols ?? [])].map(([name, value]) => `OPSFRAME_SYMBOL_${name}=${value}`),
    ...(traceparent ? [`TRACEPARENT=${traceparent}`] : []),
  ];
}
