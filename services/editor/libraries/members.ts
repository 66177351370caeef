// Changes to the text and the names of members.
import { randomUUID } from 'node:crypto';
import { fullName, type MemberName, phaseType } from '../../../lib/members/names.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Caller, Reader, Transaction } from '../store/transaction.ts';
import { openPlace, requireLevel } from './access.ts';
import { requireNoMaster, requirePassword, requireUnlocked } from './guards.ts';
import { ensurePlace } from './places.ts';
import {
  archiveKey,
  type Level,
  type LibraryRecord,
  type MemberRecord,
  memberIndex,
  memberKey,
  memberRecord,
  type Revision,
  type Settings,
  settingsRecord,
} from './records.ts';

export const generationsMax = 9;
/** One revision in so many stays whole, which bounds the deltas that are applied to read any. */
const wholeEvery = 128;

/** Where a revision is to go, and on what terms. */
export interface Destination {
  name: MemberName;
  replace: boolean;
  etag?: string | undefined;
  define?: boolean;
  alwaysRevise?: boolean;
  lockId?: string | undefined;
  /** For a member that is made. */
  settings?: Settings | undefined;
}

export type Draft = Omit<Revision, 'number' | 'etag' | 'user' | 'at'>;

/** Those outside the archive, newest first. */
export function revisionsOf(member: MemberRecord | undefined): Revision[] {
  return member ? [member.revision, ...member.earlier] : [];
}

export function missingMember(name: MemberName): Refusal {
  return new Refusal(
    'NOT_FOUND',
    `Member ${fullName(name)} does not exist. \`opsframe lib ls ${name.sublibrary}\` shows what does.`,
  );
}

export async function loadMember(reader: Reader, name: MemberName): Promise<MemberRecord> {
  const member = await reader.load(memberKey(name), memberRecord);
  if (member) return member;
  throw missingMember(name);
}

/** A member for which the caller has that level, and the password. */
export async function openMember(
  reader: Reader,
  caller: Caller,
  name: MemberName,
  level: Level,
): Promise<{ library: LibraryRecord; member: MemberRecord }> {
  const library = await openPlace(reader, caller.principal, name.sublibrary, level);
  const member = await loadMember(reader, name);
  await requirePassword(caller, library, member);
  return { library, member };
}

export function requireEtag(
  name: MemberName,
  member: MemberRecord | undefined,
  etag: string | undefined,
): void {
  if (!etag || member?.revision.etag === etag) return;
  const since = member ? `changed by ${member.revision.user}` : 'deleted';
  throw new Refusal('ABORTED', `${fullName(name)} was ${since} after you read it. Read it again.`, {
    reason: 'CHANGED_SINCE_READ',
  });
}

export function writeMember(transaction: Transaction, member: MemberRecord): MemberRecord {
  transaction.write(
    memberKey(member.name),
    member,
    memberIndex(member.name.sublibrary),
    fullName(member.name),
  );
  return member;
}

export function removeMember(transaction: Transaction, name: MemberName): void {
  transaction.write(memberKey(name), undefined, memberIndex(name.sublibrary), fullName(name));
}

export function announceSaved(
  transaction: Transaction,
  { name, revision }: MemberRecord,
  source?: MemberName,
): void {
  transaction.announce({ type: 'SAVED', place: name.sublibrary, version: { name, revision }, source });
}

/** A member with one more revision, which the caller writes. Each kept revision refers to its content once. */
export function revised(
  transaction: Transaction,
  name: MemberName,
  draft: Draft,
  old?: MemberRecord,
): MemberRecord {
  const { change, principal, now } = transaction;
  const number = (old?.revision.number ?? 0) + 1;
  const revision = { ...draft, number, etag: randomUUID(), user: principal.name, at: now };
  const member: MemberRecord = {
    archived: 0,
    created: { user: principal.name, at: now },
    settings: settingsRecord.parse({}),
    ...old,
    id: old?.id || randomUUID(),
    name,
    revision,
    earlier: revisionsOf(old).slice(0, generationsMax),
  };
  change.retained.push(draft.content);
  if (old?.revision.lines !== undefined && draft.lines !== undefined && old.revision.number % wholeEvery > 0)
    change.superseded.push({ content: old.revision.content, by: draft.content });

  const oldest = revisionsOf(old)[generationsMax];
  if (oldest?.lines !== undefined && member.settings.audit) {
    transaction.put(archiveKey(member.id, oldest.number), oldest);
    member.archived = oldest.number;
  } else if (oldest) {
    change.released.push(oldest.content);
  }
  return member;
}

export function requireHostFor(caller: Caller, name: MemberName): void {
  if (name.type === phaseType)
    requireRight(caller.principal, 'HOST', `to catalog the program ${fullName(name)}`);
}

/** The checks of every route by which a member is written. Gives the member that is there now. */
export async function openDestination(
  transaction: Transaction,
  { name, replace, etag, define, lockId }: Destination,
): Promise<MemberRecord | undefined> {
  const { principal } = transaction;
  requireHostFor(transaction, name);

  const library = define
    ? (await ensurePlace(transaction, name.sublibrary)).library
    : await openPlace(transaction, principal, name.sublibrary, 'EDIT');
  requireLevel(principal, library, 'EDIT');
  const old = await transaction.load(memberKey(name), memberRecord);
  requireEtag(name, old, etag);
  if (!old) return void requireLevel(principal, library, 'DEF');
  if (!replace && !etag)
    throw new Refusal(
      'ALREADY_EXISTS',
      `${fullName(name)} exists already and is kept. Replace or delete it.`,
    );

  requireNoMaster(library, old);
  // The holder of the lock gave the password for it.
  if (!(await requireUnlocked(transaction, name, lockId))) await requirePassword(transaction, library, old);
  return old;
}

export async function putMember(
  transaction: Transaction,
  destination: Destination,
  draft: Draft,
): Promise<MemberRecord & { unchanged: boolean }> {
  const old = await openDestination(transaction, destination);
  if (
    !destination.alwaysRevise &&
    old?.revision.sha256 === draft.sha256 &&
    old.revision.hasData === draft.hasData
  )
    return { ...old, unchanged: true };

  const member = revised(transaction, destination.name, draft, old);
  if (!old && destination.settings) member.settings = destination.settings;
  announceSaved(transaction, writeMember(transaction, member));
  return { ...member, unchanged: false };
}

/** A new member with the text, the settings and the password of another. */
export function copyOf(
  transaction: Transaction,
  original: MemberRecord,
  name: MemberName,
  text: Draft,
): MemberRecord {
  const settings = { ...original.settings, master: false };
  return { ...revised(transaction, name, text), settings, password: original.password };
}
