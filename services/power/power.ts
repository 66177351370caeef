import type { Tapes } from '../../lib/client/tapes.ts';
import type { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { PartitionControl } from './dispatch/partition-control.ts';
import { Listings } from './output/listings.ts';
import { OutputReader } from './output/reading.ts';
import { Changes } from './queue/changes.ts';
import { DueTimes } from './queue/due-times.ts';
import { Jobs } from './queue/jobs.ts';
import { RunOrders } from './queue/run-orders.ts';
import type { Spool } from './queue/spool.ts';
import { Submissions } from './queue/submission.ts';
import type { Writers } from './writers/writers.ts';

interface PowerDependencies {
  readonly spool: Spool;
  readonly bus: Bus;
  readonly writers: Writers;
  readonly tapes: Tapes;
  readonly units: Client<typeof UnitServiceService>;
  /** Where POFFLOAD and PACCOUNT keep their files. */
  readonly exportDirectory: string | undefined;
  /** Waits briefly for the events so far to reach their stream. */
  eventsSettled(): Promise<void>;
}

/** What users can do with the spool. The typed RPCs and the command language both work through it. */
export interface Power extends PowerDependencies {
  readonly submissions: Submissions;
  readonly dueTimes: DueTimes;
  readonly jobs: Jobs;
  readonly runs: RunOrders;
  readonly changes: Changes;
  readonly listings: Listings;
  readonly output: OutputReader;
  readonly partitions: PartitionControl;
}

export function createPower(dependencies: PowerDependencies): Power {
  const { spool } = dependencies;
  const jobs = new Jobs(spool);
  const dueTimes = new DueTimes(spool);
  return {
    ...dependencies,
    submissions: new Submissions(spool, dueTimes),
    dueTimes,
    jobs,
    runs: new RunOrders(spool, jobs),
    changes: new Changes(spool),
    listings: new Listings(spool),
    output: new OutputReader(spool, jobs),
    partitions: new PartitionControl(spool),
  };
}
