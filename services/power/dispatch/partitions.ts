import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { inScope } from '../../../lib/platform/auth/scope.ts';
import { mayDisplay } from '../queue/jobs.ts';
import type { Spool } from '../queue/spool.ts';
import type { JobRecord, WorkerRecord } from '../store/records.ts';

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
  readonly knowsSpecs: WorkerRecord['knowsSpecs'];
  readonly confinement: WorkerRecord['confinement'];
  /** The job that it runs. */
  readonly number?: number | undefined;
}

/** The partitions of every worker that holds a lease, by system and name. */
export async function listPartitions({ store }: Spool): Promise<PartitionState[]> {
  const [workers, settings] = await Promise.all([store.workers(), store.partitionSettings()]);
  const usual = { stopped: false, dynamic: false, memoryBytes: 0, nice: 0, outputClass: 'A' };

  const partitions = workers.flatMap(
    ({ system, process, partitions, leaseExpiresAt, shutDown = false, knowsSpecs, confinement }) => {
      return Object.entries(partitions).map(([name, offer]) => {
        const state = {
          ...usual,
          ...offer,
          ...settings.get(`${system}:${name}`),
        };
        return {
          ...state,
          stopped: state.stopped || shutDown,
          shutDown,
          knowsSpecs,
          confinement,
          name,
          system,
          process,
          leaseExpiresAt,
        };
      });
    },
  );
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
  const numbers = partitions.flatMap(({ name, number }) =>
    number === undefined || !inScope(principal, 'partitions', name) ? [] : [number],
  );
  const jobs = await store.jobs(numbers);
  return new Map(
    jobs
      .filter((job) => mayAccess(principal, job.owner) && mayDisplay(principal, job))
      .map((job) => [job.number, job]),
  );
}
