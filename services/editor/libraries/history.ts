// A member's revisions: the present one, nine generations, and the archive.
import { changesOf, type LineChange } from '../../../lib/editing/audit.ts';
import { unifiedDiff } from '../../../lib/editing/differences.ts';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import { type Contents, inlineBytesMax } from '../store/contents.ts';
import type { Transaction } from '../store/transaction.ts';
import { requireLevel } from './access.ts';
import { isMaster, requireNotCheckedOut, requireUnlocked } from './guards.ts';
import {
  announceSaved,
  copyOf,
  openDestination,
  openMember,
  requireHostFor,
  revised,
  revisionsOf,
  writeMember,
} from './members.ts';
import { archiveKey, type MemberRecord, type Revision, revisionRecord, type Version } from './records.ts';

const loadedAtOnce = 200;

/** Newest first, from the number `newest` down. */
export async function* keptRevisions(
  store: Store,
  member: MemberRecord,
  newest = member.revision.number,
): AsyncGenerator<Revision> {
  yield* revisionsOf(member).filter(({ number }) => number <= newest);
  for (let top = Math.min(member.archived, newest); top > 0; top -= loadedAtOnce) {
    const keys = Array.from({ length: Math.min(top, loadedAtOnce) }, (_, index) =>
      archiveKey(member.id, top - index),
    );
    yield* await store.loadAll(keys, revisionRecord);
  }
}

/** Number 0 is the present revision. */
export async function revisionAt(store: Store, member: MemberRecord, number: number): Promise<Revision> {
  const revision =
    revisionsOf(member).find((each) => number === 0 || each.number === number) ??
    (await store.load(archiveKey(member.id, number), revisionRecord));
  if (revision) return revision;
  throw new Refusal(
    'NOT_FOUND',
    `${fullName(member.name)} has no revision ${number}. Its newest is ${member.revision.number}; \`opsframe lib history\` lists them.`,
  );
}

export function requireText({ name, revision }: Version): void {
  if (revision.lines !== undefined) return;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `${fullName(name)} is not text of up to ${inlineBytesMax / 2 ** 20} MiB. Fetch it with \`opsframe lib get\`.`,
  );
}

async function textAt(contents: Contents, version: Version): Promise<string> {
  requireText(version);
  return decodeText(await contents.whole(version.revision.content)).text;
}

export async function linesAt(contents: Contents, version: Version): Promise<string[]> {
  return linesOf(await textAt(contents, version));
}

/** Oldest first. A revision whose predecessor is not kept has no changes to show. */
export async function* auditTrail(
  { store, contents }: { store: Store; contents: Contents },
  member: MemberRecord,
  oldest: number,
): AsyncGenerator<{ revision: Revision; changes: LineChange[] }> {
  const { name, settings } = member;
  if (!settings.audit)
    throw new Refusal('FAILED_PRECONDITION', `${fullName(name)} is not audited. ALTER it to AUDIT=ON.`);
  requireText(member);
  const revisions: Revision[] = [];
  for await (const revision of keptRevisions(store, member)) {
    if (revision.number < oldest - 1) break;
    if (revision.lines !== undefined) revisions.push(revision);
  }

  let before: { number: number; lines: string[] } | undefined;
  for (const revision of revisions.reverse()) {
    const lines = await linesAt(contents, { name, revision });
    const changes =
      before?.number === revision.number - 1 ? changesOf(before.lines, lines, settings.sequence) : [];
    if (revision.number >= oldest) yield { revision, changes };
    before = { number: revision.number, lines };
  }
}

export async function compareVersions(contents: Contents, old: Version, young: Version): Promise<string[]> {
  const sideOf = async (version: Version): Promise<{ label: string; lines: string[] }> => {
    const text = await textAt(contents, version);
    const lines = linesOf(text);
    if (lines.length > 0 && !text.endsWith('\n')) lines.push(`${lines.pop()}\n\\ No newline at end of file`);
    return { label: `${fullName(version.name)}\trevision ${version.revision.number}`, lines };
  };
  return unifiedDiff(await sideOf(old), await sideOf(young)).flatMap((line) => line.split('\n'));
}

/** The text is stored anew, so that the present revision is never at the end of a chain of deltas. */
export async function recoverRevision(
  transaction: Transaction,
  contents: Contents,
  wanted: { name: MemberName; number: number; target: MemberName },
): Promise<MemberRecord> {
  const { name, number, target } = wanted;
  const isInPlace = fullName(name) === fullName(target);
  const { library, member: old } = await openMember(
    transaction,
    transaction,
    name,
    isInPlace ? 'EDIT' : 'LIST',
  );
  const revision = await revisionAt(transaction.store, old, number);
  if (isInPlace) {
    if (isMaster(library, old)) requireLevel(transaction.principal, library, 'DEF');
    requireHostFor(transaction, name);
    requireNotCheckedOut(old);
    await requireUnlocked(transaction, name);
  } else {
    await openDestination(transaction, { name: target, replace: false, define: true });
  }

  const isText = revision.lines !== undefined;
  const draft = {
    ...revision,
    ...(isText && (await contents.write(contents.read(revision.content), revision.sizeBytes))),
  };
  const member = isInPlace ? revised(transaction, name, draft, old) : copyOf(transaction, old, target, draft);
  announceSaved(transaction, writeMember(transaction, member), name);
  return member;
}
