// One editor for each member.
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Transaction } from '../store/transaction.ts';
import { hasLevel, openPlace } from './access.ts';
import { holderOf, lockOn, requireNoMaster, requireUnlocked } from './guards.ts';
import { openMember, requireHostFor } from './members.ts';
import { type LockRecord, lockKey, type MemberRecord } from './records.ts';

export async function lockMember(
  transaction: Transaction,
  name: MemberName,
  lock: Pick<LockRecord, 'id' | 'terminal' | 'expiresAt'>,
): Promise<MemberRecord> {
  const { library, member } = await openMember(transaction, transaction, name, 'EDIT');
  requireHostFor(transaction, name);
  requireNoMaster(library, member);
  await requireUnlocked(transaction, name, lock.id);
  const at = (await lockOn(transaction, name))?.at ?? transaction.now;
  transaction.put(lockKey(name), { ...lock, user: transaction.principal.name, at });
  return member;
}

/** Needs no access, since the holder may have lost it. */
export async function releaseLock(transaction: Transaction, name: MemberName, id: string): Promise<null> {
  const lock = await lockOn(transaction, name);
  if (lock?.id === id && lock.user === transaction.principal.name) transaction.put(lockKey(name), undefined);
  return null;
}

/** The session that held it keeps its work, and can save it as long as nobody else has the member or has changed it. */
export async function breakLock(transaction: Transaction, name: MemberName): Promise<null> {
  const { principal } = transaction;
  const library = await openPlace(transaction, principal, name.sublibrary, 'LIST');
  const lock = await lockOn(transaction, name);
  if (!lock) throw new Refusal('NOT_FOUND', `${fullName(name)} is not locked.`);
  if (lock.user !== principal.name && !hasLevel(principal, library, 'DEFL'))
    throw new Refusal(
      'PERMISSION_DENIED',
      `${holderOf(lock)} has the lock. Ask them, or someone with DEFL access, to free it.`,
    );
  transaction.put(lockKey(name), undefined);
  return null;
}
