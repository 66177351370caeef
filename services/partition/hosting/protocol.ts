// A job host is a child process that runs one job at a time: its job control, its execs and its utilities. A built-in
// program that loops or eats memory therefore harms only its own job, and never the process that holds the lease.
// These are the messages between the two.
import type { Startup } from '../../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import type { Job } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type {
  Assignment,
  PartitionOffer,
  Report,
} from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { ConsoleLine } from '../console/link.ts';
import type { Setup } from '../runtime.ts';
import type { Order } from '../work/active-run.ts';

/** Set in the environment of a job host, which is started with the partition's own command line. */
export const jobHostVariable = 'OPSFRAME_JOB_HOST';

export const aliveEveryMs = 500;

export type ToHost =
  /** The first message. The site file is not read again, since it may have been edited meanwhile. */
  | { kind: 'setup'; setup: Setup }
  | { kind: 'run'; assignment: Assignment; job: Job; partition: PartitionOffer; deadlineMs: number }
  | { kind: 'startup'; startup: Startup | undefined }
  | { kind: 'order'; order: Order }
  /** The console has this many of the host's lines. */
  | { kind: 'stored'; count: number };

export type FromHost =
  | { kind: 'ready' }
  | { kind: 'report'; report: Report }
  /** Console lines go through the partition, so that they keep their order with its own and outlive the host. */
  | { kind: 'say'; line: ConsoleLine }
  | { kind: 'await-stored'; count: number }
  | { kind: 'alive' }
  /** Nothing of the run is left running. */
  | { kind: 'over' };
