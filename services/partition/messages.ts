// What job control says on the console and in listings.

import type { DataSet } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { Job } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { jobTitle } from '../../lib/displays/job-number.ts';
import type { Ending, Trouble } from '../../lib/jcl/index.ts';
import type { Usage } from './executors/executor.ts';
import type { Stamp } from './wall-clock.ts';

export const fourDigits = (code: number): string => String(code).padStart(4, '0');
export const inSeconds = (durationMs: number): string => `${(durationMs / 1000).toFixed(3)}S`;
const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');
const dateLine = ({ date, clock }: Stamp): string => `DATE ${date}, CLOCK ${clock}`;

/** Why a job did not reach its end, as 1S78I words it. */
export type Termination =
  | 'CANCEL COMMAND'
  | 'OPERATOR REPLY'
  | 'PROGRAM ABEND'
  | 'PROGRAM REQUEST'
  | Trouble
  | 'PROGRAM NOT FOUND'
  | 'PROGRAM NOT STARTED'
  | 'MISSING AUTHORITY'
  | 'COMMAND ERROR'
  | 'FILE ERROR'
  | 'RESTART ERROR'
  | 'INTERRUPTION';

export const messages = {
  /** A partition has taken a job from the reader queue. */
  jobTaken(partition: string, job: Job, user: string, { clock }: Stamp): string {
    const origin = user === '' ? job.owner : `${job.owner} U='${user}'`;
    const time = clock.replaceAll('/', ':');
    return `1Q47I  ${partition} ${jobTitle(job)} FROM ${origin} , TIME=${time}`;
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

  pausedOnAbend: (name: string): string => `OFC30A JOB ${name} HAS ABENDED. REPLY TO LET IT GO ON TO ITS END`,

  jobEnded(name: string, maxReturnCode: number | undefined, stamp: Stamp, durationMs: number): string[] {
    const seconds = Math.max(durationMs, 0) / 1000;
    const duration = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(twoDigits).join('/');
    const code = maxReturnCode === undefined ? '' : ` MAX.RETURN CODE=${fourDigits(maxReturnCode)}`;
    return [`EOJ ${name}${code}`, `${dateLine(stamp)}, DURATION ${duration}`];
  },

  /** In the listing, after each step: how it ended and what the kernel measured. */
  stepEnded(
    index: number,
    program: string,
    ending: number | string,
    usage: Usage | Pick<Usage, 'durationMs'>,
  ): string {
    const result = typeof ending === 'number' ? `RETURN CODE=${fourDigits(ending)}` : ending;
    const text = `OFJ01I STEP ${index} ${program} ${result} ELAPSED=${inSeconds(usage.durationMs)}`;
    if (!('cpuUs' in usage)) return text;
    return `${text} CPU=${inSeconds(usage.cpuUs / 1000)} STORAGE=${usage.peakStorageBytes / 1024}K I/O=${usage.ioBlocks}`;
  },

  /** VSE's default condition: a return code of 16 or more ends the job. */
  restSkipped: (code: number): string =>
    `OFJ02I RETURN CODE ${fourDigits(code)} IS 16 OR MORE: THE REST OF THE JOB IS SKIPPED`,

  /** The answer to a PAUSE was none of the replies that it takes. The prompt comes again. */
  replyNotUnderstood: (): string =>
    'OFJ03I REPLY NOT UNDERSTOOD: REPLY GO OR NOTHING TO GO ON, CANCEL, OR A STATEMENT',

  /** In the listing: who let a paused job go on. */
  resumed: (operator: string): string => `OFJ04I RESUMED BY ${operator}`,

  conditionMet(ending: Ending, label: string): string {
    const cause =
      typeof ending === 'number' ? `RETURN CODE ${fourDigits(ending)}` : `$${ending.toUpperCase()}`;
    return `OFJ05I ON CONDITION MET BY ${cause}: SKIPPING TO ${label}`;
  },

  labelNotFound: (label: string): string => `OFJ06I LABEL ${label} NOT FOUND: THE REST OF THE JOB IS SKIPPED`,
  skipped: (card: string): string => `OFJ07I CONDITION NOT MET, SKIPPED: ${card}`,
  substituted: (statement: string): string => `OFJ08I SUBSTITUTED: ${statement}`,
  withoutEffect: (verb: string): string => `OFJ09I ${verb} HAS NO EFFECT IN A JOB`,
  reportHeading: (name: string): string => `OFJ10I REPORT OF JOB ${name}`,
  enteredBy: (operator: string): string => `OFJ11I ENTERED BY ${operator}`,
  passedOver: (operator: string): string => `OFJ12I STATEMENT PASSED OVER BY ${operator}`,
  stepNotRepeated: (index: number, program: string): string =>
    `OFJ13I RESTART: STEP ${index} ${program} IS NOT RUN AGAIN`,
  signedOn: (user: string): string => `OFJ14I THE JOB NOW ACTS AS ${user}`,
  chain: (kind: string, search: string[], catalog = 'NONE'): string =>
    `OFJ15I ${kind} SEARCH=(${search.join(',')}) CATALOG=${catalog}`,
  dataUnused: (name: string): string => `OFJ16I NO STEP OF PROCEDURE ${name} TOOK THE DATA AFTER ITS CALL`,
  notConfined: (shortfall: string): string => `OFJ17W CONFINEMENT IS INCOMPLETE: ${shortfall}`,

  fileUnavailable: (file: string, cause: string): string => `OFJ20I ${file} CANNOT BE OPENED: ${cause}`,
  fileStored: (file: string, { fileId, volume, records, bytes }: DataSet): string =>
    `OFJ21I ${file} STORED AS ${fileId} ON ${volume}: ${records > 0 ? `${records} RECORDS, ` : ''}${bytes} BYTES`,
  fileNotStored: (file: string): string =>
    `OFJ22I ${file} IS NOT STORED: THE STEP DID NOT END WITH RETURN CODE 0 OR 4`,
  fileDisposed: (file: string, fileId: string, fate: string): string =>
    `OFJ29I THE LABEL OF ${file} ASKS TO DELETE ${fileId}, WHICH IS ${fate}`,
  fileGivenUp: ({ fileId, volume }: DataSet, operator: string): string =>
    `OFJ23I ${fileId} ON ${volume} MAY BE DELETED, SAYS ${operator}`,
  waitingForLease: (purpose: string, obstacle: string): string =>
    `OFJ25I WAITING TO ${purpose.toUpperCase()}: ${obstacle}`,
  leasesYielded: (): string => 'OFJ26I THE JOB GIVES UP ITS DEVICES FOR NOW: ANOTHER JOB WAITS FOR THEM',
  standardsNotKept: (): string =>
    'OFJ27I WITHOUT THE OPERATOR RIGHT, STANDARD LABELS, PERMANENT ASSIGNMENTS AND SYSTEM SETTINGS END WITH THE QUEUE ENTRY',
  systemFileSpooled: (unit: string, cause: string): string =>
    `OFJ28I ${unit} IS NOT STORED, AND GOES TO THE SPOOL: ${cause}`,
  fileInTheWay: (equal: boolean, file: string, { fileId, volume }: DataSet): string[] => [
    `${equal ? '4433A  EQUAL FILE ID IN VTOC' : '4444A  OVERLAP ON UNEXPRD FILE'}  ${file}  ${volume}`,
    fileId,
    'REPLY DELETE, CANCEL OR DSPLYV',
  ],

  invalidStatement: (field: number, reason: string): string[] => [`1S0${field}D  INVALID STATEMENT.`, reason],
  readyForStatements: (): string => '1I00D  READY FOR COMMUNICATIONS.',
  procedureForced: (): string => '1N90I  EOP WAS FORCED BY EOJ OR CANCEL',
  procedureEnded: (name: string): string => `EOP ${name}`,
};
