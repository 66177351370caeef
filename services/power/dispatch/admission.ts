/** Pools and the site's pause: what holds back jobs that could otherwise start. */
import { longNamePattern, longNameRule } from '../../../lib/job/spec.ts';
import { hasRight, mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { mayDisplay } from '../queue/jobs.ts';
import type { Spool } from '../queue/spool.ts';
import type { JobRecord } from '../store/records.ts';
import type { PoolState } from '../store/script-types.ts';

const poolsMax = 1000;
const limitMax = 10_000;
const shownJobsMax = 20;

export interface PoolView extends Omit<PoolState, 'holders' | 'waiting'> {
  readonly name: string;
  readonly holders: JobRecord[];
  readonly waiting: JobRecord[];
}

export function noSuchPool(name: string): Refusal {
  return new Refusal(
    'FAILED_PRECONDITION',
    `There is no pool ${name}. Create it with: opsframe pool set ${name} 1`,
    { reason: 'POOL_NOT_FOUND', field: 'pool' },
  );
}

/** Without a limit, deletes the pool. */
export async function setPool(
  { store }: Spool,
  principal: Principal,
  { requestId, name, limit }: { requestId: string; name: string; limit?: number },
): Promise<void> {
  if (!longNamePattern.test(name))
    throw new Refusal('INVALID_ARGUMENT', `That is no pool's name: ${longNameRule}.`);
  if (limit !== undefined && limit > limitMax)
    throw new Refusal('INVALID_ARGUMENT', `A pool has at most ${limitMax} places.`);

  const answer = await store.scripts.setPool({
    request: requestKey(principal, 'pool', requestId),
    name,
    limit,
    actor: principal.name,
    isOperator: hasRight(principal, 'OPERATOR'),
    poolsMax,
  });
  if (answer === 'unknown')
    throw new Refusal('NOT_FOUND', `There is no pool ${name}.`, { reason: 'POOL_NOT_FOUND' });
  if (answer === 'not owner')
    throw new Refusal('PERMISSION_DENIED', `Pool ${name} is another user's. Ask its owner or an operator.`, {
      reason: 'RIGHT_MISSING',
    });
  if (answer === 'too many')
    throw new Refusal('RESOURCE_EXHAUSTED', `The site has its ${poolsMax} pools. Delete one first.`);
  if (answer === 'in use')
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Jobs hold pool ${name} or wait for it. Delete it when they have ended.`,
    );
}

export async function viewPool(
  { store }: Spool,
  principal: Principal,
  name: string,
): Promise<PoolView | undefined> {
  const pool = await store.scripts.readPool({ name, countMax: shownJobsMax });
  if (!pool) return undefined;
  const visible = async (numbers: number[]): Promise<JobRecord[]> =>
    (await store.jobs(numbers)).filter(
      (job) => mayAccess(principal, job.owner) && mayDisplay(principal, job),
    );
  const holders = await visible(pool.holders.sort((one, other) => one - other));
  return { ...pool, name, holders, waiting: await visible(pool.waiting) };
}

/** Returns whether the site was paused before. */
export function setPause(
  { store, clock }: Spool,
  principal: Principal,
  requestId: string,
  change: { isPaused: boolean; untilAt?: number | undefined },
): Promise<boolean> {
  if (change.untilAt !== undefined && change.untilAt <= clock.now())
    throw new Refusal('INVALID_ARGUMENT', 'The end of the pause has passed. Give a time in the future.');
  return store.scripts.pause({
    request: requestKey(principal, 'pause', requestId),
    actor: principal.name,
    ...change,
  });
}
