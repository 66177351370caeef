/** Where a profile lets its users sign on. */
import { BlockList, isIPv6 } from 'node:net';
import type { ProfileRecord } from '../../../lib/platform/auth/profile-schema.ts';
import { passes } from '../../../lib/platform/auth/scope.ts';

export interface Entrance {
  readonly interface: string;
  /** The caller's IP address. */
  readonly address: string;
}

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

function inRange(range: string, address: string): boolean {
  const [start = '', bits] = range.split('/');
  const list = new BlockList();
  if (bits === undefined) list.addAddress(start, familyOf(start));
  else list.addSubnet(start, Number(bits), familyOf(start));
  return list.check(address, familyOf(address));
}

/** What the profile does not allow of the entrance, if anything. */
export function barrierAt(profile: ProfileRecord, entrance: Entrance): string | undefined {
  if (!passes(profile.interfaces, entrance.interface)) return `the ${entrance.interface} interface`;
  return passes(profile.terminals, entrance.address, inRange)
    ? undefined
    : `a sign-on from ${entrance.address}`;
}
