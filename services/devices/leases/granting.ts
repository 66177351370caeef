/** Decides what a holder gets of what it claims. */
import { classOfType } from '../../../lib/records/device-types.ts';
import type { DataSetName, Lease, Unit } from '../store/records.ts';

export interface Claims extends Omit<Lease, 'devices' | 'waitsFor'> {
  readonly devices: readonly (Omit<Lease['devices'][number], 'address'> & { choices: readonly Unit[] })[];
}

interface Obstacle {
  readonly text: string;
  /** Any one of them could end it. Empty if only an operator can. */
  readonly holders: string[];
}

export interface Grant {
  readonly lease: Lease;
  readonly obstacle: string;
  readonly yielded: boolean;
}

export function isSameDataSet(one: DataSetName, other: DataSetName): boolean {
  return one.fileId === other.fileId && (one.volume === other.volume || !one.volume || !other.volume);
}

export function userOfDevice(leases: readonly Lease[], address: string): Lease | undefined {
  return leases.find(({ devices }) => devices.some((each) => each.address === address && !each.shared));
}

function choose(
  { choices, reel, unit }: Claims['devices'][number],
  taken: Lease['devices'],
  others: readonly Lease[],
): Unit | Obstacle | undefined {
  const reader = reel && others.find(({ devices }) => devices.some((each) => each.reel === reel));
  if (reader) {
    const address = reader.devices.find((each) => each.reel === reel)?.address;
    return { text: `${reader.description} has tape ${reel} on ${address}`, holders: [reader.holder] };
  }

  const up = choices.filter(({ down }) => !down);
  // A disk that is down troubles only the files on it.
  if (choices.every(({ type }) => classOfType(type) === 'DISK')) return up[0] ?? choices[0];

  const free = up.filter(({ address }) => !userOfDevice(others, address));
  // A unit would rather have a device to itself, and a reel a drive that the holder has anyway.
  const isTaken = ({ address }: Unit): boolean => taken.some((each) => each.address === address);
  const best = free.find((device) => isTaken(device) === (unit === '')) ?? free[0];
  if (best) return best;

  const users = choices.map(({ address }) => ({ address, user: userOfDevice(others, address) }));
  return {
    text: users
      .map(({ address, user }) => (user ? `${user.description} has ${address}` : `${address} is down`))
      .join(', '),
    holders: users.flatMap(({ user }) => user?.holder ?? []),
  };
}

function meet(claims: Claims, others: readonly Lease[]): Lease | Obstacle {
  for (const name of claims.dataSets) {
    const writer = others.find(({ dataSets }) => dataSets.some((each) => isSameDataSet(each, name)));
    if (writer) return { text: `${writer.description} is writing ${name.fileId}`, holders: [writer.holder] };
  }

  const devices: Lease['devices'] = [];
  for (const { choices, ...claim } of claims.devices) {
    const chosen = choose({ ...claim, choices }, devices, others);
    if (chosen && 'holders' in chosen) return chosen;
    const shared = !chosen || classOfType(chosen.type) === 'DISK';
    devices.push({ ...claim, address: chosen?.address ?? '', shared });
  }
  return { ...claims, devices, waitsFor: [] };
}

/** Whether none of those in the way can go on before `holder` does. */
function isDeadlock(holder: string, inTheWay: string[], others: readonly Lease[]): boolean {
  const reached = new Set(inTheWay);
  for (const each of reached) {
    const waitsFor = each === holder ? inTheWay : others.find((lease) => lease.holder === each)?.waitsFor;
    if (!waitsFor?.length) return false;
    for (const next of waitsFor) reached.add(next);
  }
  return reached.has(holder);
}

export function grant(claims: Claims, leases: readonly Lease[]): Grant {
  const others = leases.filter(({ holder }) => holder !== claims.holder);
  const met = meet(claims, others);
  if ('holder' in met) return { lease: met, obstacle: '', yielded: false };

  const yielded = isDeadlock(claims.holder, met.holders, others);
  const kept = yielded ? undefined : leases.find(({ holder }) => holder === claims.holder);
  const lease = {
    ...claims,
    devices: kept?.devices ?? [],
    dataSets: kept?.dataSets ?? [],
    waitsFor: met.holders,
  };
  return { lease, obstacle: met.text, yielded };
}
