import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { type JobRecord, jobKey, jobRecord, workerRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

/** A partition: a place where one job at a time runs. */
export interface PartitionState {
  readonly name: string;
  readonly classes: string;
  readonly system: string;
  readonly process: string;
  readonly leaseExpiresAt: number;
  /** The job that it runs. */
  readonly number?: number | undefined;
}

/** The partitions of every worker that holds a lease, by system and name. */
export async function listPartitions({ store }: Spool): Promise<PartitionState[]> {
  const leases = await store.run((redis) =>
    redis.zrangebyscore(`${store.prefix}workers`, '-inf', '+inf', 'WITHSCORES'),
  );
  const flat = leases.flat();
  const ids = flat.filter((_, index) => index % 2 === 0);
  const workers = await store.loadAll(
    ids.map((id) => `worker:${id}`),
    workerRecord,
  );

  const partitions = workers.flatMap(({ id, system, process, partitions }) => {
    const leaseExpiresAt = Number(flat[2 * ids.indexOf(id) + 1]);
    return Object.entries(partitions).map(([name, state]) => ({
      ...state,
      name,
      system,
      process,
      leaseExpiresAt,
    }));
  });
  return partitions.sort(
    (one, other) => one.system.localeCompare(other.system) || one.name.localeCompare(other.name),
  );
}

/** The partitions' jobs that the caller may see, by number. */
export async function visibleJobs(
  { store }: Spool,
  principal: Principal,
  partitions: readonly PartitionState[],
): Promise<Map<number | undefined, JobRecord>> {
  const keys = partitions.flatMap(({ number }) => (number === undefined ? [] : [jobKey(number)]));
  const jobs = await store.loadAll(keys, jobRecord);
  return new Map(jobs.filter((job) => mayAccess(principal, job.owner)).map((job) => [job.number, job]));
}
