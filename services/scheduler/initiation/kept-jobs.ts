/** Runs that release a job which waits in the reader queue. */

import { allOf } from '../../../lib/client/pages.ts';
import {
  ListEntriesRequest,
  ReleaseEntriesRequest,
} from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, Queue } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Work } from '../../../lib/request/definition.ts';
import type { Initiation } from './runs.ts';
import type { Delegate, Power } from './spool.ts';

/** Not X: only a person may decide that an interrupted job runs again. */
const releasable = [Disposition.LEAVE, Disposition.HOLD];

export async function locateKeptJob(
  power: Power,
  owner: Delegate,
  { name, number }: Extract<Work, { kind: 'kept' }>,
): Promise<Initiation> {
  const request = ListEntriesRequest.create({ selection: { queue: Queue.RDR, name, number }, pageSize: 500 });
  const found = await allOf(
    (pageToken) => power.listEntries({ ...request, pageToken }, owner.calling),
    (page) => page.entries,
    request.pageSize,
  );

  const [entry, other] = found.filter(({ disposition }) => releasable.includes(disposition));
  if (other)
    return {
      kind: 'failed',
      fault: 'lasting',
      reason: `several kept jobs are named ${name}: add the number, as in R RDR,${name},${other.number}`,
    };
  if (found.length === 0)
    return {
      kind: 'failed',
      fault: 'no job',
      reason: `there is no job ${name} in the reader queue: submit it with DISP=L`,
    };
  if (!entry)
    return {
      kind: 'failed',
      fault: 'passing',
      reason: `job ${name} is queued, running or interrupted, so it cannot be released`,
    };

  const { job } = await power.getJob({ number: entry.number }, owner.calling);
  return { kind: 'located', jobNumber: entry.number, earlierRuns: job?.run ?? 0 };
}

export async function releaseKeptJob(
  power: Power,
  owner: Delegate,
  requestId: string,
  jobNumber: number,
): Promise<Initiation> {
  const selection = { queue: Queue.RDR, number: jobNumber, dispositions: releasable };
  const { summary } = await power.releaseEntries(
    ReleaseEntriesRequest.create({ requestId, selection }),
    owner.calling,
  );
  if (summary?.changed) return { kind: 'queued', jobNumber };
  return {
    kind: 'failed',
    fault: 'passing',
    reason: `someone else released or deleted job ${formatJobNumber(jobNumber)} just now`,
  };
}
