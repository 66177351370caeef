import type { Disks } from '../../lib/client/data-sets.ts';
import type { Tapes } from '../../lib/client/tapes.ts';
import type { Startup } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import type { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import type { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import type { SessionServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import type { PartitionOffer, WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Revocations } from '../../lib/platform/auth/revocations.ts';
import type { Log } from '../../lib/platform/log.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Site as ExecSite } from '../../lib/rexx-host/index.ts';
import type { JobConsole } from './console/link.ts';
import type { Account } from './executors/process/accounts.ts';
import type { Executors } from './executors/registry.ts';
import type { Standards } from './job/standards.ts';
import type { PhaseCache } from './library/phase-cache.ts';
import type { Settings } from './settings.ts';
import type { Site } from './site-settings.ts';
import type { WallClock } from './wall-clock.ts';

/** What tells one run from every other. */
export interface RunIdentity {
  readonly job: { number: number };
  readonly assignment: { fencingToken: string };
  readonly signal: AbortSignal;
}

/** What the partitions of one process share. */
export interface PartitionRuntime {
  system: string;
  programDirectories: readonly string[];
  /** The parent of the jobs' directories. */
  workDirectory: string;
  /** The PATH of steps. */
  searchPath: string;
  site: Site;
  confine: Settings['confine'];
  /** By user, or `*`. */
  accounts: ReadonlyMap<string, Account>;
  /** For what the spool gives only to the holder of a run's fencing token. */
  work: Pick<Client<typeof WorkServiceService>, 'readDeck' | 'getSecrets'>;
  /** For the calls that a job makes, each with `{ token }` from `credential`. */
  services: ExecSite['services'] & {
    disks: Disks;
    tapes: Tapes;
    leases: Client<typeof LeaseServiceService>;
    units: Client<typeof UnitServiceService>;
    sessions: Client<typeof SessionServiceService>;
    security: Client<typeof SecurityServiceService>;
  };
  /** A token with the rights of the run's owner. */
  credential(run: RunIdentity): Promise<string>;
  revocations: Revocations;
  /** The console's start-up definitions, as they were last heard. */
  startup?: Startup | undefined;
  phases: PhaseCache;
  standards: Standards;
  console: JobConsole;
  clock: WallClock;
  log: Log;
}

/** A partition: a place where one job runs at a time. */
export interface Partition extends PartitionOffer {
  executors: Executors;
}

/** How long a job waits for a service: long enough for that, or Redis, to restart. */
export const outageMsMax = 30_000;

/** The reply id of POWER's own messages, 1Q47I and 1Q34I among them. */
export const powerReplyId = 1;

/** BG is 0 and F1 to FB are 1 to 11, as on VSE. Other names share the id after those. */
export function replyIdOf(partition: string): number {
  if (partition === 'BG') return 0;
  return /^F[1-9AB]$/.test(partition) ? Number.parseInt(partition.charAt(1), 16) : 12;
}
