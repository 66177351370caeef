import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { mayInQueue, requireInQueue } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { nameMatches } from '../../../lib/text/generic-names.ts';
import type { EntryId } from '../store/keys.ts';
import {
  contents,
  type Disposition,
  type EntryRecord,
  type QueueName,
  queueOf,
  segmentsOf,
} from '../store/records.ts';
import { sortKeyOf, sortKeyPattern } from '../store/sort-key.ts';
import type { Spool } from './spool.ts';

/** How many records one page looks at, however few of them match. */
export const scanCountMax = 2000;

/** The entries of one queue that meet every given condition. */
export interface Selection {
  readonly queue: QueueName;
  /** In upper case. With a `*` before or after it, the start of names. */
  readonly name?: string | undefined;
  readonly number?: number | undefined;
  readonly segment?: number | undefined;
  readonly class?: string | undefined;
  readonly dispositions?: readonly Disposition[] | undefined;
  readonly priority?: number | undefined;
  readonly owner?: string | undefined;
  readonly form?: string | undefined;
  /** The text of USER=, or the user of the destination. */
  readonly user?: string | undefined;
  /** The node of the destination or of the source. */
  readonly node?: string | undefined;
  readonly requiredSystem?: string | undefined;
  readonly writtenIn?: string | undefined;
  readonly active?: boolean | undefined;
  readonly waitsForTime?: true | undefined;
  /** Whether it is addressed to a remote work station, as by REMOTE=. */
  readonly remote?: boolean | undefined;
  /** Made from `since` on, and before `before`. */
  readonly since?: number | undefined;
  readonly before?: number | undefined;
  /** Not made from the first of these times until the second. */
  readonly notMadeIn?: readonly [number, number] | undefined;
}

export interface EntryPage {
  readonly entries: EntryRecord[];
  /** Where the next page starts. Undefined at the end. */
  readonly cursor: string | undefined;
}

export function wrongPageToken(): Refusal {
  return new Refusal('INVALID_ARGUMENT', 'The page token is not one that this list gave. Start without one.');
}

export function maySee(principal: Principal, entry: EntryRecord): boolean {
  const addressed = entry.queue !== 'RDR' && entry.node === undefined && entry.toUser === principal.name;
  return (
    (addressed || mayAccess(principal, entry.owner)) &&
    (!principal.scope || mayInQueue(principal, 'DISPLAY', { ...entry, queue: queueOf(entry) }))
  );
}

export function requireAlter(principal: Principal, entry: EntryRecord): void {
  requireInQueue(principal, 'ALTER', { ...entry, queue: queueOf(entry) });
}

export function matches(selection: Selection, entry: EntryRecord): boolean {
  const {
    name,
    dispositions,
    form,
    user,
    node,
    waitsForTime,
    remote,
    notMadeIn,
    since = 0,
    before = Number.POSITIVE_INFINITY,
  } = selection;
  const exact = [
    'number',
    'segment',
    'class',
    'priority',
    'owner',
    'requiredSystem',
    'writtenIn',
    'active',
  ] as const;
  return (
    selection.queue === queueOf(entry) &&
    exact.every((field) => selection[field] === undefined || selection[field] === entry[field]) &&
    (name === undefined || nameMatches(name, entry.name)) &&
    (dispositions === undefined || dispositions.includes(entry.disposition)) &&
    (form === undefined || form === (entry.form ?? '')) &&
    (user === undefined ||
      [entry.user, entry.toUser].some((own) => own?.toUpperCase() === user.toUpperCase())) &&
    (node === undefined || node === entry.node || node === entry.fromNode) &&
    (!waitsForTime || entry.dueAt !== undefined) &&
    (remote === undefined || remote === /^R\d{3}$/.test(entry.toUser ?? '')) &&
    (!notMadeIn || entry.createdAt < notMadeIn[0] || entry.createdAt >= notMadeIn[1]) &&
    entry.createdAt >= since &&
    entry.createdAt < before
  );
}

/** A job's own entries are found by their keys, whatever the length of the queue. */
async function entriesOfJob({ store }: Spool, queue: QueueName, number: number): Promise<EntryRecord[]> {
  const job = await store.job(number);
  if (!job) return [];
  const ids = (queue === 'XMT' ? contents : [queue]).flatMap((content): EntryId[] => {
    if (content === 'RDR') return [{ queue: content, number, segment: 0 }];
    return Array.from({ length: segmentsOf(job, content).last }, (_, index) => ({
      queue: content,
      number,
      segment: index + 1,
    }));
  });
  const entries = await store.entries(ids);
  return entries.sort((one, other) => (sortKeyOf(one) < sortKeyOf(other) ? -1 : 1));
}

/** Up to `count` entries after the cursor that the selection might match. */
async function candidates(
  spool: Spool,
  selection: Selection,
  after: string,
  count: number,
): Promise<EntryPage> {
  const { queue, number, class: onlyClass = '' } = selection;
  if (number !== undefined) {
    const all = (await entriesOfJob(spool, queue, number)).filter((entry) => sortKeyOf(entry) > after);
    const last = all.length > count ? all[count - 1] : undefined;
    return { entries: all.slice(0, count), cursor: last && sortKeyOf(last) };
  }

  return spool.store.page(queue, onlyClass, after, count);
}

/** One page of the entries that the caller may see, in the order of dispatch. */
export async function selectPage(
  spool: Spool,
  principal: Principal,
  selection: Selection,
  size: number,
  start = '',
): Promise<EntryPage> {
  if (start !== '' && !sortKeyPattern.test(start)) throw wrongPageToken();

  const entries: EntryRecord[] = [];
  let cursor: string | undefined = start;
  for (let scanned = 0; cursor !== undefined && scanned < scanCountMax && entries.length < size; ) {
    const count = scanned === 0 ? size : 500;
    const found: EntryPage = await candidates(spool, selection, cursor, count);
    entries.push(...found.entries.filter((entry) => maySee(principal, entry) && matches(selection, entry)));
    cursor = found.cursor;
    scanned += count;
  }

  const last = entries.length > size ? entries[size - 1] : undefined;
  return { entries: entries.slice(0, size), cursor: last ? sortKeyOf(last) : cursor };
}

/** Every selected entry. */
export async function* selectAll(
  spool: Spool,
  principal: Principal,
  selection: Selection,
): AsyncGenerator<EntryRecord> {
  let cursor: string | undefined = '';
  while (cursor !== undefined) {
    const page: EntryPage = await selectPage(spool, principal, selection, 500, cursor);
    yield* page.entries;
    cursor = page.cursor;
  }
}
