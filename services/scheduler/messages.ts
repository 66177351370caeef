/** The scheduler's messages, for the console, log files and the answers to commands. */
import { formatJobNumber } from '../../lib/displays/job-number.ts';
import type { RequestRecord, RunRecord } from './requests/records.ts';

export const explanations: Record<string, string> = {
  OFS01I: 'The command was carried out for the named request.',
  OFS02E: 'The command was refused and changed nothing. The text gives the cause and the remedy.',
  OFS03I: 'The display reached its limit of lines. Select fewer requests, by name or by date.',
  OFS04I: "A run of the request has begun: its job is in the spool's reader queue.",
  OFS05I: 'A run of the request is over, with the result shown.',
  OFS06W: 'A run of the request did not take place, for the reason shown. Later runs are not affected.',
  OFS07A: 'The request could not start, and will not until the cause is mended and its hold is removed.',
  OFS08A: 'A run was not over by its DEADLINE. VMSCHED QUERY with LONG says what it waits for.',
  OFS09I: 'The request has had its last run. It can be queried, changed or released until it is purged.',
  OFS10I: 'A message that a user scheduled with the VMDMSG exec.',
  OFS11I: 'The site file has changed, and the scheduler now follows the new definitions.',
  OFS12A:
    'The site file has a fault, so the scheduler keeps to the definitions that it had. Correct the file.',
  OFS13A:
    "The request's owner no longer exists, so it was cancelled. Transfer it, then change it to revive it.",
};

function title({ owner, definition }: RequestRecord): string {
  return `REQUEST ${definition.name} OF ${owner}`;
}

export function resultText({ result, returnCode = 0, reason }: RunRecord): string {
  if (result === undefined) return 'IN PROGRESS';
  return result === 'COMPLETED' ? `RC=${returnCode}` : `${result}${reason ? `: ${reason}` : ''}`;
}

function jobText({ jobNumber }: RunRecord): string {
  return jobNumber ? ` AS JOB ${formatJobNumber(jobNumber)}` : '';
}

export const messages = {
  done: (text: string): string => `OFS01I ${text}`,
  refused: (cause: string): string => `OFS02E ${cause}`,
  displayCut: (count: number): string => `OFS03I ONLY THE FIRST ${count} ARE SHOWN. SELECT FEWER`,
  initiated: (record: RequestRecord, run: RunRecord): string =>
    `OFS04I ${title(record)} INITIATED${jobText(run)}`,
  ended: (record: RequestRecord, run: RunRecord, again: boolean): string =>
    `OFS05I ${title(record)} ENDED${jobText(run)}, ${resultText(run)}${again ? '. IT WILL BE TRIED AGAIN' : ''}`,
  slotSkipped: (record: RequestRecord, slot: string, reason: string): string =>
    `OFS06W ${title(record)} SKIPPED ITS RUN OF ${slot}: ${reason}`,
  heldForFault: (record: RequestRecord, reason: string): string[] => [
    `OFS07A ${title(record)} IS ON HOLD: ${reason}`,
    `WHEN THAT IS MENDED: VMSCHED HOLD OFF ${record.definition.name}`,
  ],
  late: (record: RequestRecord, slot: string, deadline: string): string =>
    `OFS08A ${title(record)} IS LATE: ITS RUN OF ${slot} MISSED THE DEADLINE OF ${deadline}`,
  lastRun: (record: RequestRecord): string => `OFS09I ${title(record)} HAS HAD ITS LAST RUN`,
  userMessage: (from: string, to: string, text: string): string =>
    `OFS10I MESSAGE FROM ${from} TO ${to}: ${text}`,
  reloaded: 'OFS11I THE SITE DEFINITIONS WERE RELOADED',
  notReloaded: (faults: string): string[] => ['OFS12A THE SITE FILE WAS NOT RELOADED', ...faults.split('\n')],
  ownerGone: (record: RequestRecord): string =>
    `OFS13A ${title(record)} IS CANCELLED: THERE IS NO SUCH USER ANY MORE`,
};
