import { jobTitle } from '../../../lib/displays/job-number.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { listPartitions, visibleJobs } from '../dispatch/partitions.ts';
import type { Command } from './verb.ts';

/** A word is a partition's name if there is such a partition, and else a job's. */
async function findRunning(
  { power, principal }: Command,
  word: string,
  number: number | undefined,
): Promise<number> {
  const partitions = await listPartitions(power.spool);
  const field = partitions.some(({ name }) => name === word) ? 'partition' : 'name';
  const running = [...(await visibleJobs(power.spool, principal, partitions)).values()];
  const meant = running.filter(
    (job) => job[field] === word && (number === undefined || job.number === number),
  );

  const [job, other] = meant;
  if (other)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${word} may mean ${meant.map(jobTitle).join(', ')}. Add the job's number.`,
    );
  if (job) return job.number;
  const place = field === 'partition' ? `in ${word}` : `under the name ${word}`;
  throw new Refusal('NOT_FOUND', `No job that ${principal.name} may see runs ${place}. D A shows what runs.`);
}

/** Takes `partition[,number]`, `name[,number]` or `number`, and returns how to find the job that it means. */
export function takeRunningJob(command: Command): () => Promise<number> {
  const word = command.operands.next(/\D/);
  const digits = command.operands.next(/^\d{1,15}$/);
  if (word === undefined && digits === undefined) {
    throw new Refusal('INVALID_ARGUMENT', "No job is named. Give a partition, or a job's name or number.");
  }
  return async () =>
    word === undefined
      ? Number(digits)
      : findRunning(command, word, digits === undefined ? undefined : Number(digits));
}
