// What keeps a member from a user who has access to its library: a password, a lock, or its being a master.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Caller, Transaction } from '../store/transaction.ts';
import { hasLevel } from './access.ts';
import { type LibraryRecord, type LockRecord, lockKey, lockRecord, type MemberRecord } from './records.ts';

const derive = promisify<string, string, number, Buffer>(scrypt);
const hashBytes = 24;

export async function hashOf(password: string): Promise<string> {
  const salt = randomBytes(12).toString('base64url');
  return `${salt}.${(await derive(password, salt, hashBytes)).toString('base64url')}`;
}

export async function requirePassword(
  { principal, password }: Caller,
  library: LibraryRecord,
  member: MemberRecord,
): Promise<void> {
  if (!member.password || hasLevel(principal, library, 'DEFL')) return;
  const [salt = '', hash = ''] = member.password.split('.');
  if (password && timingSafeEqual(await derive(password, salt, hashBytes), Buffer.from(hash, 'base64url')))
    return;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${fullName(member.name)} has a password, and ${password ? 'that is not it' : 'none was given'}. Give it as PSWD= in the editor, or in OPSFRAME_MEMBER_PASSWORD.`,
  );
}

export async function lockOn(transaction: Transaction, name: MemberName): Promise<LockRecord | undefined> {
  const lock = await transaction.load(lockKey(name), lockRecord);
  return lock && (lock.expiresAt ?? Number.POSITIVE_INFINITY) > transaction.now ? lock : undefined;
}

export function holderOf({ user, terminal, at }: LockRecord): string {
  return `${user} ${terminal ? `at terminal ${terminal} ` : ''}since ${new Date(at).toISOString().slice(0, 16)}Z`;
}

/** Passes if there is no lock, or it is that one of the caller's. Tells which. */
export async function requireUnlocked(
  transaction: Transaction,
  name: MemberName,
  lockId?: string,
): Promise<boolean> {
  const lock = await lockOn(transaction, name);
  if (!lock || (lock.id === lockId && lock.user === transaction.principal.name)) return lock !== undefined;
  throw new Refusal(
    'ABORTED',
    `${fullName(name)} is being edited by ${holderOf(lock)}. ${lock.terminal ? 'That session must END first' : 'It is free a minute after their `lib edit` has ended'}, or be unlocked with: opsframe edit 'UNLOCK ${fullName(name)}'`,
  );
}

export function isMaster(library: LibraryRecord, member: MemberRecord): boolean {
  return member.settings.master || Boolean(library.master);
}

export function requireNotCheckedOut({ name, checkout }: MemberRecord): void {
  if (!checkout) return;
  throw new Refusal(
    'ABORTED',
    `${fullName(name)} is checked out by ${checkout.user}, as ${fullName(checkout.copy)}. Wait for its CHECKIN.`,
  );
}

export function requireNoMaster(library: LibraryRecord, member: MemberRecord): void {
  if (!isMaster(library, member)) return;
  const holder = member.checkout ? ` ${member.checkout.user} has it checked out.` : '';
  throw new Refusal(
    'FAILED_PRECONDITION',
    `${fullName(member.name)} is a master.${holder} Change it with CHECKOUT and CHECKIN, or ALTER it to CHECK=OFF.`,
  );
}
