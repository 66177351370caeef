/** What an edited copy of a job takes over from its original. */

import type { JobSpec } from '../../../lib/contracts/gen/opsframe/job/v1/job.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { mayAccess, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { specOf } from '../encoding.ts';
import type { EntryRecord, JobRecord } from '../store/records.ts';
import { readCards } from './cards.ts';
import { jobsOfDeck, type ReadJob } from './deck-jobs.ts';
import { Jobs } from './jobs.ts';
import { requireAlter } from './selection.ts';
import type { Spool } from './spool.ts';

export interface Original {
  readonly job: JobRecord;
  /** In the reader queue, or kept after a failure. */
  readonly entry: EntryRecord;
  /** What its deck's JECL says. A host command has none. */
  readonly heading: Partial<ReadJob>;
  readonly spec: JobSpec | undefined;
  readonly isReplaced: boolean;
}

export function noLongerWaiting(number: number): Refusal {
  return new Refusal(
    'ABORTED',
    `Job ${number} has started, or has been changed or deleted, so nothing was queued. Look at it before you submit the copy as a new job.`,
    { reason: 'CHANGED_SINCE_READ' },
  );
}

export async function readOriginal(
  spool: Spool,
  principal: Principal,
  { number, replace }: { number: number; replace: boolean },
): Promise<Original> {
  const jobs = new Jobs(spool);
  const waiting = await spool.store.entry({ queue: 'RDR', number, segment: 0 });
  if (replace && (!waiting || !mayAccess(principal, waiting.owner) || waiting.active))
    throw noLongerWaiting(number);
  const job = await jobs.get(principal, number);
  const cards = await readCards(spool, jobs, principal, number);
  const entry = waiting ?? job.retained;
  if (!entry) throw noLongerWaiting(number);

  if (replace) requireAlter(principal, entry);
  // The edited text runs with the owner's rights, as a request does that is scheduled for another user.
  if (replace && job.owner !== principal.name)
    requireRight(principal, 'NOPASS', `to replace ${jobTitle(job)}, which would run as ${job.owner}`);
  const spec = specOf(await spool.store.source(number));
  return {
    job,
    entry,
    spec,
    heading: job.isCommand ? {} : (jobsOfDeck(cards)[0] ?? {}),
    isReplaced: replace,
  };
}

/** The copy, with the original's attributes wherever the edit has left the JECL alone. */
export function withAttributesOf({ entry, heading, job }: Original, copy: ReadJob): ReadJob {
  const kept = <Name extends 'name' | 'class' | 'priority' | 'disposition' | 'user'>(
    name: Name,
    value: ReadJob[Name],
  ): ReadJob[Name] => (job.isCommand || copy[name] === heading[name] ? value : copy[name]);
  // An interrupted job waits for a release, and so does its copy.
  const held = entry.formerDisposition === 'K' ? 'L' : 'H';
  return {
    ...copy,
    name: kept('name', entry.name),
    class: kept('class', entry.class),
    priority: kept('priority', entry.priority),
    user: kept('user', entry.user),
    disposition: kept('disposition', entry.disposition === 'X' ? held : entry.disposition),
  };
}

/** Edited text could print a secret in a form that masking misses, so only the owner's own copy keeps the secrets. */
export function specOfCopy(principal: Principal, { job, spec }: Original): JobSpec | undefined {
  if (!spec?.secrets.length || job.owner === principal.name) return spec;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${jobTitle(job)} uses secrets, so only ${job.owner} can submit an edited copy of it.`,
    { reason: 'SECRET_UNAVAILABLE' },
  );
}
