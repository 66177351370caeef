/** Lists and acknowledges failed runs for a caller. */
import { hasRight, mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { requireInQueue } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { FailureRecord } from '../store/failures.ts';
import { mayDisplay } from './jobs.ts';
import { wrongPageToken } from './selection.ts';
import type { Spool } from './spool.ts';

const idsMax = 1000;
const noteLengthMax = 200;

const maySee = (principal: Principal, failure: FailureRecord): boolean =>
  mayAccess(principal, failure.owner) && mayDisplay(principal, failure);

export function causeOf({
  number,
  outcome = 'COMPLETED',
  reason = '',
  step,
  returnCode,
}: FailureRecord): string {
  if (number === 0) return `${reason.replace(/\.$/, '')}.`;
  if (outcome === 'COMPLETED')
    return `${step ? `Step ${step.index}, ${step.program},` : 'It'} ended with return code ${returnCode}.`;
  const verb = outcome === 'ABENDED' ? 'abended' : `was ${outcome.toLowerCase()}`;
  return `It ${verb}${reason ? `: ${reason.replace(/\.$/, '')}` : ''}.`;
}

/** Newest first. The cursor is empty at either end. */
export async function listFailures(
  { store }: Spool,
  principal: Principal,
  { acknowledged, size, start }: { acknowledged: boolean; size: number; start: string },
): Promise<{ failures: FailureRecord[]; cursor: string }> {
  if (!/^\d{0,15}$/.test(start)) throw wrongPageToken();
  const open = hasRight(principal, 'OPERATOR') ? 'failures' : (`failures:of:${principal.name}` as const);
  const ids = await store.failures.ids(
    acknowledged ? 'failures:acknowledged' : open,
    start ? Number(start) : undefined,
    size + 1,
  );
  const found = await store.failures.load(ids.slice(0, size));
  return {
    failures: found.filter((each) => maySee(principal, each)),
    cursor: ids.length > size ? String(ids[size - 1]) : '',
  };
}

export async function acknowledgeFailures(
  { store }: Spool,
  principal: Principal,
  { ids: given, jobNumbers, note }: { ids: readonly number[]; jobNumbers: readonly number[]; note: string },
): Promise<FailureRecord[]> {
  const count = given.length + jobNumbers.length;
  if (count === 0 || count > idsMax)
    throw new Refusal('INVALID_ARGUMENT', `Give the ids of 1 to ${idsMax} failures.`);
  if (note.length > noteLengthMax || /\p{C}/u.test(note))
    throw new Refusal('INVALID_ARGUMENT', `A note is one line of at most ${noteLengthMax} characters.`);

  const ofJobs = (await store.jobs(jobNumbers)).flatMap(({ failure }) => failure ?? []);
  const found = (await store.failures.load([...given, ...ofJobs])).filter((each) => maySee(principal, each));
  const ids = found.map(({ id }) => id);
  const unknown = given.find((id) => !found.some((each) => each.id === id));
  if (unknown !== undefined)
    throw new Refusal(
      'NOT_FOUND',
      `There is no failure ${unknown} that ${principal.name} may see, so none was acknowledged.`,
    );
  for (const failure of found) requireInQueue(principal, 'ALTER', { ...failure, queue: 'RDR' });
  await store.scripts.acknowledge({ ids, actor: principal.name, note });
  return store.failures.load(ids);
}
