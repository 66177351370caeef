// What job control says on the console and in listings.

import type { Job } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../lib/contracts/job-number.ts';
import type { Usage } from './launcher/launcher.ts';
import type { Stamp } from './wall-clock.ts';

const fourDigits = (code: number): string => String(code).padStart(4, '0');
const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');
const dateLine = ({ date, clock }: Stamp): string => `DATE ${date}, CLOCK ${clock}`;

/** Why a job did not reach its end, as 1S78I words it. */
export type Termination =
  | 'CANCEL COMMAND'
  | 'OPERATOR REPLY'
  | 'PROGRAM ABEND'
  | 'EXCEEDED LIMIT'
  | 'PROGRAM NOT FOUND'
  | 'PROGRAM NOT STARTED'
  | 'MISSING AUTHORITY'
  | 'UNSUPPORTED STATEMENT'
  | 'INVALID STATEMENT'
  | 'INTERRUPTION';

export const messages = {
  /** A partition has taken a job from the reader queue. */
  jobTaken(partition: string, job: Job, user: string, { clock }: Stamp): string {
    const origin = user === '' ? job.owner : `${job.owner} U='${user}'`;
    const time = clock.replaceAll('/', ':');
    return `1Q47I  ${partition} ${job.name} ${formatJobNumber(job.number)} FROM ${origin} , TIME=${time}`;
  },

  /** No job of the partition's classes is ready. */
  waitingForWork: (partition: string): string => `1Q34I  ${partition} WAITING FOR WORK`,

  jobStarted: (card: string, stamp: Stamp): string[] => [card, dateLine(stamp)],

  /** A step has ended by itself. */
  returnCode: (code: number): string => `1S55I  LAST RETURN CODE WAS ${fourDigits(code)}`,

  /** The rest of the job is skipped. The second line gives the cause and the remedy. */
  terminated: (termination: Termination, reason: string): string[] => [
    `1S78I  JOB TERMINATED DUE TO ${termination}`,
    reason,
  ],

  jobEnded(name: string, maxReturnCode: number | undefined, stamp: Stamp, durationMs: number): string[] {
    const seconds = Math.max(durationMs, 0) / 1000;
    const duration = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(twoDigits).join('/');
    const code = maxReturnCode === undefined ? '' : ` MAX.RETURN CODE=${fourDigits(maxReturnCode)}`;
    return [`EOJ ${name}${code}`, `${dateLine(stamp)}, DURATION ${duration}`];
  },

  /** In the listing, after each step: how it ended and what the kernel measured. */
  stepEnded(index: number, program: string, ending: number | string, usage: Usage): string {
    const result = typeof ending === 'number' ? `RETURN CODE=${fourDigits(ending)}` : `SIGNAL=${ending}`;
    const seconds = (durationMs: number): string => `${(durationMs / 1000).toFixed(3)}S`;
    const times = `ELAPSED=${seconds(usage.durationMs)} CPU=${seconds(usage.cpuUs / 1000)}`;
    return `OFJ01I STEP ${index} ${program} ${result} ${times} STORAGE=${usage.peakStorageBytes / 1024}K I/O=${usage.ioBlocks}`;
  },

  /** VSE's default condition: a return code of 16 or more ends the job. */
  restSkipped: (code: number): string =>
    `OFJ02I RETURN CODE ${fourDigits(code)} IS 16 OR MORE: THE REST OF THE JOB IS SKIPPED`,

  /** The answer to a PAUSE was none of the replies that it takes. The prompt comes again. */
  replyNotUnderstood: (): string => 'OFJ03I REPLY NOT UNDERSTOOD: REPLY GO OR NOTHING TO GO ON, OR CANCEL',

  /** In the listing: who let a paused job go on. */
  resumed: (operator: string): string => `OFJ04I RESUMED BY ${operator}`,
};
