import { z } from 'zod';
import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { inScope } from '../../../lib/platform/auth/scope.ts';
import { mayDisplay } from '../queue/jobs.ts';
import { type JobRecord, jobKey, jobRecord, workerRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

/** What operators have set for a partition, over what its worker offers. */
export const partitionSettings = z
  .object({
    stopped: z.boolean(),
    classes: z.string(),
    outputClass: z.string(),
    memoryBytes: z.number(),
    nice: z.number(),
  })
  .partial();

/** A partition: a place where one job at a time runs. */
export interface PartitionState {
  readonly name: string;
  readonly classes: string;
  readonly system: string;
  readonly process: string;
  readonly leaseExpiresAt: number;
  /** By an operator, or by PEND, which `shutDown` tells. */
  readonly stopped: boolean;
  readonly shutDown: boolean;
  readonly dynamic: boolean;
  readonly memoryBytes: number;
  readonly nice: number;
  readonly outputClass: string;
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

  const stored = await store.run((redis) => redis.hgetall(`${store.prefix}partitions`));
  const usual = { stopped: false, dynamic: false, memoryBytes: 0, nice: 0, outputClass: 'A' };

  const partitions = workers.flatMap(({ id, system, process, partitions, shutDown = false }) => {
    const leaseExpiresAt = Number(flat[2 * ids.indexOf(id) + 1]);
    return Object.entries(partitions).map(([name, offer]) => {
      const state = {
        ...usual,
        ...offer,
        ...partitionSettings.parse(JSON.parse(stored[`${system}:${name}`] ?? '{}')),
      };
      return {
        ...state,
        stopped: state.stopped || shutDown,
        shutDown,
        name,
        system,
        process,
        leaseExpiresAt,
      };
    });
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
  const keys = partitions.flatMap(({ name, number }) =>
    number === undefined || !inScope(principal, 'partitions', name) ? [] : [jobKey(number)],
  );
  const jobs = await store.loadAll(keys, jobRecord);
  return new Map(
    jobs
      .filter((job) => mayAccess(principal, job.owner) && mayDisplay(principal, job))
      .map((job) => [job.number, job]),
  );
}
