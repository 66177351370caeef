import { Refusal } from '../refusal.ts';
import type { Scope } from './scope.ts';

export const rightNames = [
  'ADMIN',
  'OPERATOR',
  'SUBMIT',
  'HOST',
  'NOPASS',
  'TRANSFER',
  'LOG',
  'EXEC',
] as const;
export type RightName = (typeof rightNames)[number];

/** Who is calling. A service's name is in lower case and a user's in upper case, so they never clash. */
export interface Principal {
  readonly kind: 'user' | 'service';
  readonly name: string;
  /** Empty for a service, which the rights table admits by name. */
  readonly rights: readonly RightName[];
  /** Missing if the user's profile narrows nothing. */
  readonly scope?: Scope | undefined;
}

export const userNamePattern = /^[A-Z$#@][A-Z0-9$#@]{0,7}$/;

export function checkedUserName(given: string): string {
  const name = given.toUpperCase();
  if (userNamePattern.test(name)) return name;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `"${given.slice(0, 40)}" is not a user name: use 1 to 8 letters, digits or $#@, and start with no digit.`,
  );
}

/** ADMIN includes every other right. */
export function hasRight(principal: Principal, right: RightName): boolean {
  return principal.rights.includes(right) || principal.rights.includes('ADMIN');
}

export function requireRight(principal: Principal, right: RightName, purpose: string): void {
  if (hasRight(principal, right)) return;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${principal.name} needs the ${right} right ${purpose}. Ask an administrator to grant it.`,
    { reason: 'RIGHT_MISSING' },
  );
}

/** A user sees and changes what they own; an operator, everything. */
export function mayAccess(principal: Principal, owner: string): boolean {
  return principal.name === owner || hasRight(principal, 'OPERATOR');
}
