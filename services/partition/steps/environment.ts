// All that a step's process is told through its environment.
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import type { RunWith } from '../job/run.ts';
import { punchFileName } from './punch.ts';

type RunParts = RunWith<
  'assignment' | 'job' | 'partition' | 'startStamp' | 'stepSpan',
  'system' | 'searchPath'
>;

/** Holds `opscon`. */
const stepPath = join(dirname(fileURLToPath(import.meta.url)), 'step-path');

/** A host command has no `step`. */
export function environmentOf(run: RunParts, index: number, directory: string, step?: Step): string[] {
  const { job, partition, runtime, assignment } = run;
  const [month, day, year] = run.startStamp.date.split('/');
  const { traceparent } = run.stepSpan?.trace ?? assignment;
  return [
    `PATH=${runtime.searchPath}:${stepPath}`,
    `HOME=${directory}`,
    `TMPDIR=${directory}`,
    'LANG=C.UTF-8',
    `SYSPCH=${join(directory, punchFileName)}`,
    `OPSFRAME_JOB_NAME=${job.name}`,
    `OPSFRAME_JOB_NUMBER=${formatJobNumber(job.number)}`,
    `OPSFRAME_JOB_OWNER=${job.owner}`,
    `OPSFRAME_JOB_RUN=${job.run}`,
    `OPSFRAME_JOB_DATE=${step?.state.date ?? `${year}-${month}-${day}`}`,
    `OPSFRAME_JOB_DIRECTORY=${directory}`,
    `OPSFRAME_STEP=${index}`,
    `OPSFRAME_PARTITION=${partition.name}`,
    `OPSFRAME_SYSTEM=${runtime.system}`,
    ...(step ? [`OPSFRAME_UPSI=${step.state.upsi}`, `OPSFRAME_SYSPARM=${step.state.sysparm}`] : []),
    ...[...(step?.symbols ?? [])].map(([name, value]) => `OPSFRAME_SYMBOL_${name}=${value}`),
    ...(traceparent ? [`TRACEPARENT=${traceparent}`] : []),
  ];
}
