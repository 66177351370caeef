/** POFFLOAD on a reel of the tape library, as the caller. Each offload is one labelled file. */

import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dataIn, type Pieces, partsOf } from '../../../lib/client/tapes.ts';
import { DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import { type Reel, TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import type { Power } from '../power.ts';
import { writeWhole } from './export-files.ts';

const fileId = 'OPSFRAME.POWER';
/** After SAVE the tape has the only copy. */
const never = new Date(Date.UTC(9999, 11, 31));

/** Undefined if `name` is neither a drive's address nor `VOL=serial`. */
export async function reelNamed(
  { tapes, units }: Power,
  name: string,
  token: string,
): Promise<Reel | undefined> {
  const serial = /^VOL=(.+)$/i.exec(name)?.[1];
  const address = /^(X'[0-9A-F]{3}'|\d[0-9A-F]{2})$/.test(name) ? addressOf(name) : undefined;
  if (!serial && !address) return undefined;

  const { devices = [] } = address ? await units.listDevices({}, { token }) : {};
  const drive = devices.find((device) => device.address === address && device.class === DeviceClass.TAPE);
  if (address && (!drive || drive.down))
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${address} is ${drive ? 'down' : 'no tape drive'}. VOLUME lists the drives.`,
    );

  const [reel] = (await tapes.listReels({ serial: serial ?? '', address }, { token })).reels;
  if (reel) return reel;
  throw new Refusal(
    'NOT_FOUND',
    serial
      ? `The library has no tape ${serial}. \`opsframe tape ls\` lists the tapes.`
      : `${address} has no tape for you. Enter MOUNT ${address},SCRATCH or MOUNT ${address},serial.`,
  );
}

export function requireRoom({ serial, files, unlabelled }: Reel, append: boolean): void {
  if (files.length === 0 || (append && !unlabelled)) return;
  throw new Refusal(
    'ALREADY_EXISTS',
    `Tape ${serial} is not empty. Mount another${unlabelled ? '' : ', or give APPEND'}.`,
  );
}

export async function writeToReel(
  { tapes }: Power,
  reel: Reel,
  token: string,
  data: () => Pieces,
): Promise<void> {
  const { serial, etag, files } = reel;
  const output = TapeOutput.create({ serial, etag, number: files.length + 1, fileId, expireTime: never });
  const head = { requestId: randomUUID(), output };
  // A second attempt could see other entries than the one that was stored.
  await tapes.writeTapeFile(() => partsOf(head, data()), { token, outageMsMax: 0 });
}

/** Joins the reel's offloads in a file, which the caller removes. */
export async function copyOfReel(
  power: Power,
  { serial, etag, files }: Reel,
  token: string,
): Promise<string> {
  const numbers = files.flatMap((file, index) => (file.fileId === fileId ? [index + 1] : []));
  if (numbers.length === 0)
    throw new Refusal('NOT_FOUND', `Tape ${serial} has no file ${fileId}. Mount one that POFFLOAD wrote.`);

  async function* data(): AsyncGenerator<Buffer> {
    for (const number of numbers)
      yield* dataIn(power.tapes.readTapeFile({ serial, number, etag }, { token }));
  }
  const path = join(power.exportDirectory ?? tmpdir(), `.tape-${randomUUID()}`);
  await writeWhole(path, data());
  return path;
}
