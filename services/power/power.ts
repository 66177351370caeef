import { Listings } from './output/listings.ts';
import { OutputReader } from './output/reading.ts';
import { Changes } from './queue/changes.ts';
import { Jobs } from './queue/jobs.ts';
import type { Spool } from './queue/spool.ts';
import { Submissions } from './queue/submission.ts';

/** What users can do with the spool. The typed RPCs and the command language both work through it. */
export interface Power {
  readonly spool: Spool;
  readonly submissions: Submissions;
  readonly jobs: Jobs;
  readonly changes: Changes;
  readonly listings: Listings;
  readonly output: OutputReader;
}

export function createPower(spool: Spool): Power {
  const jobs = new Jobs(spool);
  return {
    spool,
    submissions: new Submissions(spool),
    jobs,
    changes: new Changes(spool),
    listings: new Listings(spool),
    output: new OutputReader(spool, jobs),
  };
}
