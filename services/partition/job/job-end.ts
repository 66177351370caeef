// What the listing and the console are told at the end of a `// JOB`.

import { appliesAtEnd } from '../../../lib/automation/end-of-job.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { messages } from '../messages.ts';
import type { RunWith } from './run.ts';

type RunParts = RunWith<
  'assignment' | 'partition' | 'report' | 'consoleLine' | 'print',
  'startup' | 'console' | 'clock'
>;

/** From `// JOB` to `/&`. */
export interface OpenJob {
  name: string;
  startMs: number;
  failed: boolean;
}

/** `logged` is false after `// OPTION NOLOG`. */
export function announceEnd(run: RunParts, job: OpenJob, maxReturnCode: number, logged: boolean): void {
  const { clock, startup, console } = run.runtime;
  const ended = { partition: run.partition.name, failed: job.failed, logged };
  const isDeck = run.assignment.source?.$case !== 'command';
  if (isDeck && run.report.steps.length > 0 && appliesAtEnd(startup?.summary, 'ALL', ended))
    run.print(run.report.lines(job.name));

  // A rule that waits for MAX.RETURN CODE=0000 must not take a failed job for a good one.
  const code = job.failed ? undefined : maxReturnCode;
  const lines = messages.jobEnded(job.name, code, clock.stamp(), clock.now() - job.startMs);
  console.write(
    merged(run.consoleLine(lines), {
      archive: appliesAtEnd(startup?.archive, 'NONE', ended) || undefined,
    }),
  );
  run.print(lines);
}
