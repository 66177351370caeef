import { z } from 'zod';
import type {
  HoldRequest,
  LeaseServiceService,
} from '../../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import { mayAccess } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import type { Floor } from '../store/floor.ts';
import type { Ledger } from '../store/ledger.ts';
import { unitAt } from '../units/addresses.ts';
import { type Claims, grant, isSameDataSet } from './granting.ts';

const claimsMax = 300;
const holdersMax = 1000;
const attemptsMax = 50;

const shown = (text: string): string => text.slice(0, 60).replace(/\p{C}/gu, ' ');

function claimsOf(floor: Floor, request: HoldRequest, leaseMs: number): Claims {
  const { holder, devices, dataSets } = request;
  if (!z.uuid().safeParse(holder).success || Math.max(devices.length, dataSets.length) > claimsMax)
    throw new Refusal('INVALID_ARGUMENT', `Give a UUID as the holder, and at most ${claimsMax} claims.`);

  const foreign = floor.disks
    .flatMap((disk) => disk.dataSets)
    .filter(({ owner }) => !mayAccess(floor.principal, owner));
  return {
    holder,
    description: shown(request.description),
    partition: shown(request.partition),
    endsAt: floor.now + leaseMs,
    devices: devices.map(({ addresses, reel, unit, target, permanent }) => ({
      choices: addresses.map((address) => unitAt(floor, address)),
      reel: reel && checkedSerial(reel),
      unit: shown(unit),
      target: shown(target),
      permanent,
      shared: false,
    })),
    dataSets: dataSets
      .map(({ fileId, volume }) => ({
        fileId: checkedFileId(fileId),
        volume: volume && checkedSerial(volume),
      }))
      .filter((name) => !foreign.some((each) => isSameDataSet(each, name))),
  };
}

export function leaseHandlers(
  ledger: Ledger,
  store: Store,
  leaseMs: number,
): Handlers<typeof LeaseServiceService> {
  const swap = store.script([new URL('./scripts/swap.lua', import.meta.url)], z.boolean());
  return {
    listLeases: async (_request, call) => ({
      leases: (await ledger.read(call)).leases.map(({ description, devices, dataSets, endsAt }) => ({
        description,
        addresses: devices.filter(({ shared }) => !shared).map(({ address }) => address),
        dataSets: [...dataSets],
        expireTime: new Date(endsAt),
      })),
    }),

    async hold(request, call) {
      for (let attempt = 0; attempt < attemptsMax; attempt++) {
        const floor = await ledger.read(call);
        const { lease, obstacle, yielded } = grant(claimsOf(floor, request, leaseMs), floor.leases);
        const leases = floor.leases.filter(({ holder }) => holder !== lease.holder);
        if (lease.devices.length + lease.dataSets.length > 0) leases.push(lease);
        if (leases.length > holdersMax)
          throw new Refusal('RESOURCE_EXHAUSTED', `At most ${holdersMax} jobs hold leases. Try again later.`);

        const version = floor.leasesVersion;
        if (!(await swap({ version, text: JSON.stringify({ version: version + 1, leases }) }))) continue;
        const addresses = obstacle ? [] : lease.devices.map(({ address }) => address);
        return { addresses, obstacle, yielded, leaseMs };
      }
      throw new Refusal('UNAVAILABLE', 'Many are asking for leases. Try again shortly.');
    },
  };
}
