// A purged member keeps its record and its revisions, out of sight, until it is recovered or erased.

import { z } from 'zod';
import { fullName, libraryOf, type MemberName } from '../../../lib/members/names.ts';
import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { indexPage, type Page, type Paging } from '../store/paging.ts';
import type { Transaction, Transactions } from '../store/transaction.ts';
import { openPlace } from './access.ts';
import { requireNoMaster, requirePassword, requireUnlocked } from './guards.ts';
import { keptRevisions } from './history.ts';
import {
  announceSaved,
  missingMember,
  openDestination,
  openMember,
  removeMember,
  requireEtag,
  writeMember,
} from './members.ts';
import {
  archiveKey,
  type LibraryRecord,
  type MemberRecord,
  memberKey,
  memberRecord,
  type PurgedRecord,
  purgedRecord,
} from './records.ts';

const purgesIndex = 'purges';
const erasuresPerSweep = 200;

const stampOf = (at: number): string => String(at).padStart(14, '0');
const indexOf = (place: string): string => `purged:${libraryOf(place)}`;

function write(transaction: Transaction, purged: PurgedRecord, present: boolean): void {
  const [name, stamp] = [fullName(purged.member.name), stampOf(purged.at)];
  transaction.write(
    `purged:${name}.${stamp}`,
    present ? purged : undefined,
    indexOf(name),
    `${name}.${stamp}`,
  );
  transaction.change.entries.push({ index: purgesIndex, entry: `${stamp}.${name}`, present });
}

export function setAside(transaction: Transaction, { owner }: LibraryRecord, member: MemberRecord): void {
  removeMember(transaction, member.name);
  write(transaction, { member, user: transaction.principal.name, at: transaction.now, owner }, true);
}

async function release(transaction: Transaction, member: MemberRecord): Promise<void> {
  for await (const { number, content } of keptRevisions(transaction.store, member)) {
    if (number <= member.archived) transaction.put(archiveKey(member.id, number), undefined);
    transaction.change.released.push(content);
  }
}

function maySee(principal: Principal, library: LibraryRecord, { owner }: PurgedRecord): boolean {
  return owner === library.owner || hasRight(principal, 'ADMIN');
}

/** Newest first. */
async function purgedAs(
  transaction: Transaction,
  library: LibraryRecord,
  name: MemberName,
): Promise<PurgedRecord[]> {
  const { store, principal } = transaction;
  const start = `${fullName(name)}.`;
  const entries = await store.run((redis) =>
    redis.zrevrangebylex(store.prefix + indexOf(start), `(${start}~`, `[${start}`, 'LIMIT', 0, 1000),
  );
  const records = await Promise.all(
    entries.map((entry) => transaction.load(`purged:${entry}`, purgedRecord)),
  );
  return records.flatMap((each) => (each && maySee(principal, library, each) ? each : []));
}

function announceDeleted(transaction: Transaction, { name, revision }: MemberRecord): null {
  transaction.announce({ type: 'DELETED', place: name.sublibrary, version: { name, revision } });
  return null;
}

export async function purgeMember(transaction: Transaction, name: MemberName, etag = ''): Promise<null> {
  const { library, member } = await openMember(transaction, transaction, name, 'DEF');
  requireEtag(name, member, etag);
  requireNoMaster(library, member);
  await requireUnlocked(transaction, name);
  setAside(transaction, library, member);
  return announceDeleted(transaction, member);
}

export async function eraseMember(transaction: Transaction, name: MemberName, etag = ''): Promise<null> {
  const library = await openPlace(transaction, transaction.principal, name.sublibrary, 'DEFL');
  const member = await transaction.load(memberKey(name), memberRecord);
  const purged = await purgedAs(transaction, library, name);
  if (!member && purged.length === 0) throw missingMember(name);
  for (const each of purged) {
    write(transaction, each, false);
    await release(transaction, each.member);
  }
  if (!member) return null;

  requireEtag(name, member, etag);
  requireNoMaster(library, member);
  await requireUnlocked(transaction, name);
  removeMember(transaction, name);
  await release(transaction, member);
  return announceDeleted(transaction, member);
}

export async function recoverPurged(
  transaction: Transaction,
  name: MemberName,
  target: MemberName,
): Promise<MemberRecord> {
  const library = await openPlace(transaction, transaction.principal, name.sublibrary, 'DEF');
  const [purged] = await purgedAs(transaction, library, name);
  if (!purged)
    throw new Refusal(
      'NOT_FOUND',
      `No purged ${fullName(name)} is kept. LIBRARY ${name.sublibrary},PURGED shows those that are.`,
    );
  await requirePassword(transaction, library, purged.member);
  await openDestination(transaction, { name: target, replace: false });

  write(transaction, purged, false);
  const member = writeMember(transaction, { ...purged.member, name: target, origin: undefined });
  announceSaved(transaction, member);
  return member;
}

export async function listPurged(
  store: Store,
  principal: Principal,
  place: string,
  paging: Paging,
): Promise<Page<PurgedRecord>> {
  const library = await openPlace(store, principal, place, 'LIST');
  const { items, next } = await indexPage(store, { index: indexOf(place), start: `${place}.` }, paging);
  const records = await store.loadAll(
    items.map((entry) => `purged:${entry}`),
    purgedRecord,
  );
  return { items: records.filter((each) => maySee(principal, library, each)), next };
}

export async function erasePurgedBefore(
  store: Store,
  transactions: Transactions,
  instant: number,
): Promise<void> {
  const entries = await store.run((redis) =>
    redis.zrangebylex(store.prefix + purgesIndex, '-', `(${stampOf(instant)}`, 'LIMIT', 0, erasuresPerSweep),
  );
  const caller = { principal: { kind: 'service', name: 'editor', rights: [] } } as const;
  for (const entry of entries) {
    await transactions.run(caller, { operation: 'Erase', id: '', answer: z.null() }, async (transaction) => {
      const purged = await transaction.load(entry.replace(/^(\d+)\.(.*)/, 'purged:$2.$1'), purgedRecord);
      if (!purged) return null;
      write(transaction, purged, false);
      await release(transaction, purged.member);
      return null;
    });
  }
}
