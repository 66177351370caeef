/** The spool's console messages. Ids that start with OFP are Opsframe's own; the others are POWER's. */
import { formatJobNumber, jobTitle } from '../../lib/displays/job-number.ts';
import type { EntryRecord, JobRecord } from './store/records.ts';

export const explanations: Record<string, string> = {
  '1Q2AI': 'POFFLOAD is complete. The count of entries and the file follow.',
  '1Q5DI': 'A job with NTFY or EOJMSG has ended, with the result shown.',
  '1R49I': 'A line of PDISPLAY Q: the queues, how full the spool is, and the nodes that it sends to.',
  '1R99I': 'PEND was given, so no job starts. PSTART POWER, or a restart of the partitions, ends that.',
  OFP07A:
    'The spool is filling up. When it is full it refuses new jobs, while those that it has go on and keep ' +
    'all their output. Delete or offload entries; D BIGGEST shows the largest.',
  OFP32A:
    'A backup has been restored. The jobs that were waiting when it was taken may have run since, so they are held. Release those that have not.',
  OFP34I:
    'The site is paused for maintenance: no job starts until `opsframe resume` or the time given. Running jobs go on.',
  OFP35I: 'The pause of the site is over, and jobs start again.',
  OFP36I:
    'The job was given to a partition that had stopped answering. That partition has since shown that it never began the job, so the job is queued again.',
  OFP33A:
    'A record of the spool is damaged, so the spool passes over it and goes on with the rest. The record is still in Redis, under {power}: and the key shown. Restore a backup; or mend the record, and then hold and release its entry.',
  OFP50I:
    'A line of FAILURES: the id of a failed run, its job and its cause. ACKNOWLEDGE takes it off the list.',
  OFP08I: 'Another node has taken an entry of the transmit queue, under the number shown.',
  OFP30I: 'A job with NTFY has ended at another node. The list queue keeps the same line.',
  OFP31A:
    'An entry is bound for an unknown node. Alter its DEST, or add the node to the site file and restart the spool.',
  OFP09A:
    'Another node refused an entry, which is now held in the transmit queue. Mend the cause, then release it.',
  OFP10I: 'The cards that a job punched with DISP=I were submitted as the job shown.',
  OFP11A: 'The cards that a job punched with DISP=I could not be submitted, and are held in the punch queue.',
  OFP12I: 'A line of MAP or PRTY. A higher niceness gets less of the processor.',
  OFP13W:
    'Some events left their stream before PACCOUNT saved them. Save more often, or raise eventBytesMax.',
  OFP14I:
    'The partitions that still run a job after PEND. Once there is none, the installation can be stopped.',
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
  restored: (takenAt: number, held: number): string =>
    `OFP32A THE SPOOL IS RESTORED AS OF ${new Date(takenAt).toISOString()}; ${held} WAITING JOB(S) ARE HELD`,
  paused: (actor: string, untilAt: number | undefined): string =>
    `OFP34I ${actor} HAS PAUSED THE SITE${untilAt === undefined ? '' : ` UNTIL ${new Date(untilAt).toISOString()}`}`,
  resumed: (actor: string): string => `OFP35I ${actor} HAS RESUMED THE SITE`,
  unstarted: (job: JobRecord): string => `OFP36I ${jobTitle(job)} HAD NOT STARTED, AND IS QUEUED AGAIN`,
  unreadable: (key: string, cause: string): string => `OFP33A THE RECORD ${key} IS SET ASIDE: ${cause}`,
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

  failure: (line: string): string => `OFP50I ${line}`,
  done: (text: string): string => `1R88I  OK : ${text}`,
  status: (line: string): string => `1R49I  ${line}`.trimEnd(),
  partitions: (line: string): string => `OFP12I ${line}`.trimEnd(),
  shuttingDown: '1R99I  POWER IS IN THE SHUTDOWN PERIOD',
  stillRunning: (names: string[]): string =>
    `OFP14I ${names.length > 0 ? `JOBS STILL RUN IN ${names.join(',')}` : 'NO JOB IS RUNNING'}`,
  offloaded: (count: number, how: string, path: string): string =>
    `1Q2AI  OFFLOADING COMPLETE: ${entries(count)} ${how} ${path}`,
  accountIncomplete: 'OFP13W SOME RECORDS WERE DROPPED FROM THE EVENT STREAM BEFORE THEY COULD BE SAVED',

  spoolFilling: (percent: number): string =>
    `OFP07A THE SPOOL IS ${percent}% FULL${percent < 100 ? '' : ', AND REFUSES NEW JOBS'}. DELETE OR OFFLOAD ENTRIES`,
  notified: (job: JobRecord): string =>
    `1Q5DI  EXECUTION ${job.outcome} FOR ${jobTitle(job)} ON ${job.system}, RC=${String(job.maxReturnCode).padStart(4, '0')}`,
  sent: (entry: EntryRecord, number: number): string =>
    `OFP08I ${entry.queue} ENTRY ${jobTitle(entry)} TRANSMITTED TO ${entry.node} AS ${formatJobNumber(number)}`,
  told: (entry: EntryRecord, text: string): string => `OFP30I FROM NODE ${entry.fromNode}: ${text}`,
  astray: (entry: EntryRecord): string[] => [
    `OFP31A ${entry.queue} ENTRY ${jobTitle(entry)} WAITS IN XMT FOR NODE ${entry.node}, WHICH THE SITE FILE DOES NOT NAME`,
    `CORRECT IT WITH A XMT,${entry.name},${formatJobNumber(entry.number)},DEST=node`,
  ],
  notSent: (entry: EntryRecord, refusal: string): string[] => [
    `OFP09A ${entry.node} REFUSED ${entry.queue} ENTRY ${jobTitle(entry)}, WHICH IS HELD IN XMT`,
    ...refusal.split('\n'),
  ],
  punchSubmitted: (entry: EntryRecord, made: { name: string; number: number }): string =>
    `OFP10I THE PUNCHED CARDS OF ${jobTitle(entry)} ARE QUEUED AS ${jobTitle(made)}`,
  punchRefused: (entry: EntryRecord, refusal: string): string[] => [
    `OFP11A THE PUNCHED CARDS OF ${jobTitle(entry)} WERE NOT SUBMITTED, AND ARE HELD IN PUN`,
    ...refusal.split('\n'),
  ],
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
