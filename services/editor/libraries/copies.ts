// Copying, moving and renaming.
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Transaction } from '../store/transaction.ts';
import { requireNoMaster, requireUnlocked } from './guards.ts';
import {
  copyOf,
  type Destination,
  openDestination,
  openMember,
  removeMember,
  revised,
  writeMember,
} from './members.ts';
import { setAside } from './purged.ts';
import type { MemberRecord } from './records.ts';

export async function copyMember(
  transaction: Transaction,
  source: MemberName,
  destination: Destination,
  move: boolean,
): Promise<MemberRecord> {
  const { name } = destination;
  if (fullName(source) === fullName(name)) {
    throw new Refusal('INVALID_ARGUMENT', `${fullName(name)} is both source and target. Name another.`);
  }
  const { library, member: original } = await openMember(
    transaction,
    transaction,
    source,
    move ? 'DEF' : 'LIST',
  );
  if (move) {
    requireNoMaster(library, original);
    await requireUnlocked(transaction, source);
  }
  const old = await openDestination(transaction, destination);

  let member: MemberRecord;
  if (old) member = revised(transaction, name, original.revision, old);
  else member = move ? { ...original, name } : copyOf(transaction, original, name, original.revision);
  writeMember(transaction, member);
  if (move && old) setAside(transaction, library, original);
  else if (move) removeMember(transaction, source);

  const version = { name, revision: member.revision };
  transaction.announce({ type: move ? 'MOVED' : 'SAVED', place: name.sublibrary, version, source });
  return member;
}
