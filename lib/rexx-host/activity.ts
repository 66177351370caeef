/** PDISPLAY A in the layout of VSE/POWER, which execs split at blanks and commas. */
import { formatJobNumber } from '../displays/job-number.ts';
import type { Caller } from '../rexx/index.ts';
import { asUser, type Site } from './site.ts';

/** PDISPLAY A, with or without PART. */
export const isActivityCommand = (text: string): boolean => /^\s*(D|PDISPLAY)\s+A(,PART)?\s*$/i.test(text);

/**
 * Word 2 is the partition, 4 its classes, 5 the job and 6 its number. Where VSE has the address of the
 * partition's reader, this has RDR. `hidesJobs` says that a job runs whose name the user may not see.
 */
export async function activityDisplay(
  site: Site,
  caller: Caller,
): Promise<{ lines: string[]; hidesJobs: boolean }> {
  const { partitions } = await site.services.power.listPartitions({}, await asUser(site, caller));
  const lines = partitions
    .filter(({ busy, dynamic, stopped }) => busy || (!dynamic && !stopped))
    .map(({ name, classes, busy, job }) => {
      const unnamed = busy ? '********,' : 'INACTIVE,';
      const work = job ? `${job.name.padEnd(8)},${formatJobNumber(job.number)},${job.class}` : unnamed;
      return `1R48I  ${name},RDR,${(classes || '-').padStart(4)},  ${work}`;
    });
  return { lines, hidesJobs: partitions.some(({ busy, job }) => busy && !job) };
}
