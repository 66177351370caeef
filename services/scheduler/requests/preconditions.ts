/** Checks that a request is still as the caller saw it, so that a stale form or a second click changes nothing. */
import { createHash } from 'node:crypto';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { RequestRecord } from './records.ts';
import type { Revision } from './revision.ts';
import { nextDueAt } from './timetable.ts';

/** Leaves out a deck's text, which its digest stands for, and sorts keys, whose order depends on who built the object. */
function canonical(key: string, value: unknown): unknown {
  if (key === 'text') return undefined;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function etagOf({ id, definition, cancelled = false }: RequestRecord): string {
  const contents = JSON.stringify([id, definition, cancelled], canonical);
  return createHash('sha256').update(contents).digest('base64url').slice(0, 22);
}

export function requireReplaceable({ record, name }: Revision, etag: string, revive: boolean): void {
  if (etagOf(record) !== etag)
    throw new Refusal(
      'ABORTED',
      `Somebody has ${record.cancelled ? 'cancelled or changed' : 'changed'} ${name} since you read it, so nothing was stored. Read it again, and repeat your change.`,
      { reason: 'CHANGED_SINCE_READ' },
    );
  if (record.cancelled && !revive)
    throw new Refusal('FAILED_PRECONDITION', `${name} is cancelled. To change it, ask to revive it too.`, {
      reason: 'REQUEST_CANCELLED',
    });
}

export function requireNextRunAt(revision: Revision, expected: number | undefined): void {
  const next = nextDueAt(revision.record, revision.site);
  if (expected === undefined || next === undefined || next === expected) return;
  throw new Refusal(
    'ABORTED',
    `The next run of ${revision.name} is now that of ${revision.timeText(next)}, not ${revision.timeText(expected)}, so nothing was changed.`,
    { reason: 'CHANGED_SINCE_READ' },
  );
}
