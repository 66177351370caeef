// Changes to members.
import { randomUUID } from 'node:crypto';
import { fullName, type MemberName, phaseType } from '../../../lib/librarian/names.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { openPlace, requireLevel } from './access.ts';
import { ensurePlace } from './places.ts';
import {
  type MemberRecord,
  memberIndex,
  memberKey,
  memberRecord,
  type Revision,
  type Version,
} from './records.ts';
import type { Reader, Transaction } from './transaction.ts';

const earlierRevisionsMax = 9;

/** Where a revision is to go, and on what terms. */
export interface Destination {
  name: MemberName;
  replace: boolean;
  etag?: string;
  define?: boolean;
  alwaysRevise?: boolean;
}

type Draft = Omit<Revision, 'number' | 'etag' | 'user' | 'at'>;

export function revisionsOf(member: MemberRecord | undefined): Revision[] {
  return member ? [member.revision, ...member.earlier] : [];
}

export async function loadMember(reader: Reader, name: MemberName): Promise<MemberRecord> {
  const member = await reader.load(memberKey(name), memberRecord);
  if (member) return member;
  throw new Refusal(
    'NOT_FOUND',
    `Member ${fullName(name)} does not exist. \`opsframe lib ls ${name.sublibrary}\` shows what does.`,
  );
}

function requireEtag(name: MemberName, member: MemberRecord | undefined, etag: string | undefined): void {
  if (!etag || member?.revision.etag === etag) return;
  const since = member ? `changed by ${member.revision.user}` : 'deleted';
  throw new Refusal('ABORTED', `${fullName(name)} was ${since} after you read it. Read it again.`);
}

/** Every write goes through here, so that each content is referred to once for each revision that has it. */
function replaceRecord(
  transaction: Transaction,
  name: MemberName,
  before: MemberRecord | undefined,
  after: MemberRecord | undefined,
): void {
  transaction.write(memberKey(name), after, memberIndex(name.sublibrary), fullName(name));
  transaction.change.retained.push(...revisionsOf(after).map(({ content }) => content));
  transaction.change.released.push(...revisionsOf(before).map(({ content }) => content));
}

function withRevision(
  transaction: Transaction,
  name: MemberName,
  draft: Draft,
  old?: MemberRecord,
): MemberRecord {
  const number = (old?.revision.number ?? 0) + 1;
  const revision = {
    ...draft,
    number,
    etag: randomUUID(),
    user: transaction.principal.name,
    at: transaction.now,
  };
  return { name, revision, earlier: revisionsOf(old).slice(0, earlierRevisionsMax) };
}

/** The checks of every route by which a member is written. Gives the member that is there now. */
export async function openDestination(
  transaction: Transaction,
  { name, replace, etag, define }: Destination,
): Promise<MemberRecord | undefined> {
  const { principal } = transaction;
  if (name.type === phaseType) requireRight(principal, 'HOST', `to catalog the program ${fullName(name)}`);

  const library = define
    ? (await ensurePlace(transaction, name.sublibrary)).library
    : await openPlace(transaction, principal, name.sublibrary, 'EDIT');
  requireLevel(principal, library, 'EDIT');
  const old = await transaction.load(memberKey(name), memberRecord);
  requireEtag(name, old, etag);
  if (!old) requireLevel(principal, library, 'DEF');

  if (!old || replace || etag) return old;
  throw new Refusal('ALREADY_EXISTS', `${fullName(name)} exists already and is kept. Replace or delete it.`);
}

export async function putMember(
  transaction: Transaction,
  destination: Destination,
  draft: Draft,
): Promise<Version & { unchanged: boolean }> {
  const { name } = destination;
  const old = await openDestination(transaction, destination);
  if (
    !destination.alwaysRevise &&
    old?.revision.sha256 === draft.sha256 &&
    old.revision.hasData === draft.hasData
  ) {
    return { name, revision: old.revision, unchanged: true };
  }

  const member = withRevision(transaction, name, draft, old);
  replaceRecord(transaction, name, old, member);
  const version = { name, revision: member.revision };
  transaction.announce({ type: 'SAVED', place: name.sublibrary, version });
  return { ...version, unchanged: false };
}

export async function copyMember(
  transaction: Transaction,
  source: MemberName,
  destination: Destination,
  move: boolean,
): Promise<Version> {
  const { name } = destination;
  if (fullName(source) === fullName(name)) {
    throw new Refusal('INVALID_ARGUMENT', `${fullName(name)} is both source and target. Name another.`);
  }
  await openPlace(transaction, transaction.principal, source.sublibrary, move ? 'DEF' : 'LIST');
  const original = await loadMember(transaction, source);
  const old = await openDestination(transaction, destination);

  const member =
    move && !old ? { ...original, name } : withRevision(transaction, name, original.revision, old);
  replaceRecord(transaction, name, old, member);
  if (move) replaceRecord(transaction, source, original, undefined);
  const version = { name, revision: member.revision };
  transaction.announce({ type: move ? 'MOVED' : 'SAVED', place: name.sublibrary, version, source });
  return version;
}

export async function deleteMember(transaction: Transaction, name: MemberName, etag: string): Promise<null> {
  await openPlace(transaction, transaction.principal, name.sublibrary, 'DEF');
  const member = await loadMember(transaction, name);
  requireEtag(name, member, etag);

  replaceRecord(transaction, name, member, undefined);
  transaction.announce({
    type: 'DELETED',
    place: name.sublibrary,
    version: { name, revision: member.revision },
  });
  return null;
}
