// A master changes only through a copy, which one user at a time checks out.
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Transaction } from '../store/transaction.ts';
import { hasLevel, openPlace } from './access.ts';
import { isMaster, requireNotCheckedOut, requireUnlocked } from './guards.ts';
import {
  announceSaved,
  copyOf,
  loadMember,
  openDestination,
  openMember,
  requireHostFor,
  revised,
  writeMember,
} from './members.ts';
import { setAside } from './purged.ts';
import { libraryKey, libraryRecord, type MemberRecord, memberKey, memberRecord } from './records.ts';

function announce(
  transaction: Transaction,
  type: 'RESERVED' | 'RELEASED',
  { name, revision }: MemberRecord,
): void {
  transaction.announce({ type, place: name.sublibrary, version: { name, revision } });
}

/** The first place of the user's own in which the copy is neither beside its master nor a master itself. */
export async function usualPlaceForCopy(transaction: Transaction, master: MemberName): Promise<string> {
  const user = transaction.principal.name;
  const own = await transaction.load(libraryKey(user), libraryRecord);
  const library = own?.master ? `${user}-WORK` : user;
  return master.sublibrary === `${library}.MAIN` ? `${library}.WORK` : `${library}.MAIN`;
}

/** What to do with a member of another text that is where the copy goes. */
type ExistingCopy = 'KEEP' | 'REPLACE' | undefined;

async function makeCopy(
  transaction: Transaction,
  master: MemberRecord,
  target: MemberName,
  existing: ExistingCopy,
): Promise<MemberRecord> {
  const old = await openDestination(transaction, { name: target, replace: true, define: true });
  if (!old) return copyOf(transaction, master, target, master.revision);
  if (old.origin)
    throw new Refusal(
      'ALREADY_EXISTS',
      `${fullName(target)} is the checked-out copy of ${fullName(old.origin)}. Check that in first, or name another library.`,
    );
  if (existing === 'KEEP' || old.revision.sha256 === master.revision.sha256) return old;
  if (existing === 'REPLACE') return revised(transaction, target, master.revision, old);
  throw new Refusal(
    'ALREADY_EXISTS',
    `${fullName(target)} exists already, with another text than the master's. Rename or delete it, or name another library.`,
    { reason: 'COPY_EXISTS' },
  );
}

/** Gives the copy. */
export async function checkOut(
  transaction: Transaction,
  name: MemberName,
  sublibrary: string,
  existing?: ExistingCopy,
): Promise<MemberRecord> {
  const { library, member } = await openMember(transaction, transaction, name, 'EDIT');
  if (!isMaster(library, member))
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fullName(name)} is no master. EDIT it, or ALTER it to CHECK=ON.`,
    );
  requireNotCheckedOut(member);
  const target = { ...name, sublibrary };
  if (sublibrary === name.sublibrary || (library.master && sublibrary.startsWith(`${library.name}.`)))
    throw new Refusal(
      'INVALID_ARGUMENT',
      `The copy cannot go beside its master, in ${sublibrary}. Name another library.`,
    );

  const copy = writeMember(transaction, {
    ...(await makeCopy(transaction, member, target, existing)),
    origin: name,
  });
  const checkout = { user: transaction.principal.name, at: transaction.now, copy: target };
  announce(transaction, 'RESERVED', writeMember(transaction, { ...member, checkout }));
  announceSaved(transaction, copy, name);
  return copy;
}

/** Takes the master or its copy, and gives the master. */
export async function checkIn(
  transaction: Transaction,
  given: MemberName,
  cancel: boolean,
): Promise<MemberRecord> {
  const { principal } = transaction;
  await openPlace(transaction, principal, given.sublibrary, 'LIST');
  const named = await loadMember(transaction, given);
  const name = named.checkout ? given : (named.origin ?? given);
  const library = await openPlace(transaction, principal, name.sublibrary, 'EDIT');
  const old = await loadMember(transaction, name);
  const { checkout } = old;
  if (!checkout || ![name, checkout.copy].some((each) => fullName(each) === fullName(given)))
    throw new Refusal('FAILED_PRECONDITION', `${fullName(given)} is not checked out. Use CHECKOUT first.`);
  if (checkout.user !== principal.name && !(cancel && hasLevel(principal, library, 'DEFL')))
    requireNotCheckedOut(old);

  let master: MemberRecord = { ...old, checkout: undefined };
  if (cancel) {
    const copy = await transaction.load(memberKey(checkout.copy), memberRecord);
    if (copy) writeMember(transaction, { ...copy, origin: undefined });
  } else {
    requireHostFor(transaction, name);
    const home = await openPlace(transaction, principal, checkout.copy.sublibrary, 'EDIT');
    const copy = await loadMember(transaction, checkout.copy);
    await requireUnlocked(transaction, copy.name);
    if (copy.revision.sha256 !== old.revision.sha256) {
      master = revised(transaction, name, copy.revision, master);
      announceSaved(transaction, master, copy.name);
    }
    setAside(transaction, home, copy);
    transaction.announce({
      type: 'DELETED',
      place: copy.name.sublibrary,
      version: { name: copy.name, revision: copy.revision },
    });
  }
  announce(transaction, 'RELEASED', writeMember(transaction, master));
  return master;
}
