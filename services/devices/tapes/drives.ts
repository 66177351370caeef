/** Who has which tape drive: the Redis key `drives`. A lease that is not renewed lapses. */
import { z } from 'zod';
import type {
  AcquireDriveRequest,
  AcquireDriveResponse,
  RenewDrivesRequest,
} from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { driveLeaseMs } from '../../../lib/contracts/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { classOfType } from '../../../lib/records/device-types.ts';
import { checkedSerial } from '../names.ts';
import type { Floor } from '../store/floor.ts';
import { unitAt } from '../units.ts';

const lease = z.object({
  address: z.string(),
  serial: z.string(),
  holder: z.string(),
  description: z.string(),
  endsAt: z.number(),
});

async function leasesOf(store: Store, { now }: Floor): Promise<z.infer<typeof lease>[]> {
  return ((await store.load('drives', z.array(lease))) ?? []).filter(({ endsAt }) => endsAt > now);
}

export async function acquireDrive(
  store: Store,
  floor: Floor,
  request: AcquireDriveRequest,
): Promise<AcquireDriveResponse> {
  const { holder } = request;
  const serial = checkedSerial(request.serial);
  const drives = request.addresses.map((address) => unitAt(floor, address));
  if (
    !z.uuid().safeParse(holder).success ||
    drives.length === 0 ||
    drives.some(({ type }) => classOfType(type) !== 'TAPE')
  )
    throw new Refusal('INVALID_ARGUMENT', 'Give a UUID as the holder, and the addresses of tape drives.');

  const leases = await leasesOf(store, floor);
  const theirs = leases.filter((each) => each.holder !== holder);
  const reader = theirs.find((each) => each.serial === serial);
  if (reader) return { address: '', obstacle: `${reader.description} has it on ${reader.address}` };

  const free = drives.filter(
    ({ address, down }) => !down && !theirs.some((each) => each.address === address),
  );
  const drive = free.find(({ address }) => leases.some((each) => each.address === address)) ?? free[0];
  if (!drive) {
    const causes = drives.map(({ address }) => {
      const user = theirs.find((each) => each.address === address);
      return user ? `${user.description} has ${address}` : `${address} is down`;
    });
    return { address: '', obstacle: causes.join(', ') };
  }

  const { address } = drive;
  const granted = {
    address,
    serial,
    holder,
    description: request.description.slice(0, 60),
    endsAt: floor.now + driveLeaseMs,
  };
  floor.change.writes.set('drives', [...leases.filter((each) => each.address !== address), granted]);
  return { address, obstacle: '' };
}

export async function renewDrives(
  store: Store,
  floor: Floor,
  { holder, release }: RenewDrivesRequest,
): Promise<string> {
  const endsAt = release ? 0 : floor.now + driveLeaseMs;
  const leases = await leasesOf(store, floor);
  floor.change.writes.set(
    'drives',
    leases.map((each) => (each.holder === holder ? { ...each, endsAt } : each)),
  );
  return '';
}
