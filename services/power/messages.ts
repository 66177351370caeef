/** The spool's console messages. Ids that start with OFP are Opsframe's own; the others are POWER's. */
import { formatJobNumber } from '../../lib/contracts/job-number.ts';
import { jobTitle } from './queue/jobs.ts';
import type { JobRecord } from './queue/records.ts';

export const explanations: Record<string, string> = {
  '1R46I':
    'A line of a queue display. P is the priority, D the disposition (* while active) and C the class.',
  '1R48I': 'A line of PDISPLAY A: a partition, its classes, and the job that it runs.',
  '1R52I': 'The command was refused and changed nothing. The text gives the cause and the remedy.',
  '1R88I': 'The command was carried out, or found no entry that it applies to.',
  OFP01A:
    'A job was cut off, because its partition stopped or lost touch with the spool. It does not run again ' +
    'until it is released. Read its output to see how far it came, then release or delete it.',
  OFP02I: 'A job with RESTART=YES was cut off, and was queued to run again from its start.',
  OFP03I:
    'Some selected entries are running or being written, and were left alone. PFLUSH ends a running job.',
  OFP04I: 'Some selected entries are in disposition X, and were left alone. Select them by name or number.',
  OFP06I: 'One digit selects a class. A job number needs two digits or more, or its name before it.',
  OFP05I: 'The display reached its limit of lines. Select fewer entries, by name, class or disposition.',
};

function entries(count: number): string {
  return `${count} ${count === 1 ? 'ENTRY' : 'ENTRIES'}`;
}

export const messages = {
  display: (line: string): string => `1R46I  ${line}`.trimEnd(),
  activity: (line: string): string => `1R48I  ${line}`,
  refused: (verb: string, cause: string): string => `1R52I  ${verb}: ${cause}`,
  changed: (count: number, participle: string): string => `1R88I  OK : ${entries(count)} ${participle}`,
  unchanged: (verb: string): string => `1R88I  NOTHING TO ${verb}`,
  flushed: (job: JobRecord): string => `1R88I  OK : ${jobTitle(job)} IS BEING CANCELLED IN ${job.partition}`,
  leftActive: (count: number): string => `OFP03I ${entries(count)} ACTIVE AND LEFT ALONE`,
  leftInterrupted: (count: number): string =>
    `OFP04I ${entries(count)} IN DISPOSITION X LEFT ALONE. SELECT BY NAME, NUMBER OR CDISP=X`,
  digitIsClass: (digit: string): string =>
    `OFP06I ${digit} ALONE MEANS CLASS ${digit}. FOR JOB ${digit}, WRITE 0${digit}`,
  displayCut: (count: number): string => `OFP05I ONLY THE FIRST ${entries(count)} ARE SHOWN. SELECT FEWER`,

  interrupted: (job: JobRecord): string[] => [
    `OFP01A ${jobTitle(job)} INTERRUPTED, HELD WITH DISP=X`,
    `CAUSE: ${job.reason ?? 'its partition stopped'}`,
    `TO RUN IT AGAIN: R RDR,${job.name},${formatJobNumber(job.number)}`,
  ],
  restarted: (job: JobRecord): string[] => [
    `OFP02I ${jobTitle(job)} INTERRUPTED, QUEUED AGAIN FOR RESTART=YES`,
    `CAUSE: ${job.reason ?? 'its partition stopped'}`,
  ],
};
