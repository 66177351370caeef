import { Refusal } from '../../../lib/platform/refusal.ts';
import { listPartitions, visibleJobs } from '../dispatch/partitions.ts';
import { messages } from '../messages.ts';
import { jobTitle } from '../queue/jobs.ts';
import type { Command, Verb } from './verb.ts';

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
  if (other) {
    const titles = meant.map(jobTitle).join(', ');
    throw new Refusal('FAILED_PRECONDITION', `${word} may mean ${titles}. Add the job's number.`);
  }
  if (job) return job.number;
  const place = field === 'partition' ? `in ${word}` : `under the name ${word}`;
  throw new Refusal(
    'NOT_FOUND',
    `No job that ${principal.name} may cancel runs ${place}. D A shows what runs.`,
  );
}

export const flush: Verb = {
  name: 'PFLUSH',
  shortForms: ['F'],
  syntax: ['PFLUSH partition[,number][,HOLD]', 'PFLUSH name[,number][,HOLD]', 'PFLUSH number[,HOLD]'],
  summary: 'Cancels a running job and kills its processes. HOLD keeps it in the reader queue.',
  example: 'F BG',
  async run(command) {
    const { power, principal, requestId, operands } = command;
    const word = operands.next(/\D/);
    const digits = operands.next(/^\d{1,15}$/);
    const hold = operands.next(/^HOLD$/) !== undefined;
    operands.finish();
    if (word === undefined && digits === undefined) {
      throw new Refusal('INVALID_ARGUMENT', "No job is named. Give a partition, or a job's name or number.");
    }

    const number = digits === undefined ? undefined : Number(digits);
    const find = async (): Promise<number> =>
      word === undefined ? Number(digits) : findRunning(command, word, number);
    return {
      lines: [messages.flushed(await power.jobs.flush(principal, requestId, hold, find))],
      returnCode: 0,
    };
  },
};
