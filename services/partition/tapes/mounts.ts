// Which reel a job gets on a drive, with the operator's help if need be.

import { randomUUID } from 'node:crypto';
import type { Tapes } from '../../../lib/client/tapes.ts';
import type { Reel } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { isVolumeSerial } from '../../../lib/records/device-types.ts';
import { unusable } from '../files/unusable.ts';
import type { RunWith } from '../job/run.ts';
import type { TapePlace } from './placement.ts';

type RunParts = RunWith<'leases' | 'asUser' | 'announce', 'services'>;

export type Use = 'input' | 'motion' | 'labelled output' | 'unlabelled output';
type Ask = (lines: string[], purpose: string, questionId: string) => Promise<string>;

export function described({ reel }: { reel?: Reel | undefined }): Reel {
  if (!reel) throw new Error('the devices service did not describe the tape');
  return reel;
}

export class Mounts {
  private readonly run: RunParts;
  private readonly ask: Ask;
  private readonly service: Tapes;
  /** By slot: the reel that stands in where the job's statements give no serial. */
  private readonly unnamed = new Map<string, string>();
  /** By slot: a reel that MTC has moved without being told its serial, and that no file has used since. */
  private readonly moved = new Map<string, string>();
  /** The serials that this job has mounted. */
  private readonly used = new Set<string>();

  constructor(run: RunParts, ask: Ask) {
    this.run = run;
    this.ask = ask;
    this.service = run.runtime.services.tapes;
  }

  clear(): void {
    for (const each of [this.unnamed, this.moved, this.used]) each.clear();
  }

  /** Nothing is done for an empty drive. A rewind alone does not make an earlier job's reel this job's output. */
  async rewind(place: TapePlace, unloads: boolean, work: (reel: Reel) => Promise<void>): Promise<void> {
    const reel = await this.peek(place, 'motion');
    if (!reel) return;
    await this.run.leases.acquire(place.addresses, reel.serial);
    await work(reel);
    for (const slots of unloads ? [this.moved, this.unnamed] : [this.moved])
      for (const [slot, serial] of slots) if (serial === reel.serial) slots.delete(slot);
  }

  /** The reel that `mount` would give without a prompt or a scratch tape, as it would then stand. */
  async peek(place: TapePlace, use: Use): Promise<Reel | undefined> {
    if (place.serial) {
      const reel = await this.reel(place.serial);
      return reel && this.isRewoundFor(place, reel) ? { ...reel, marks: 0, blocks: 0 } : reel;
    }
    const [address, other] = place.addresses;
    const onDrive = other
      ? undefined
      : (await this.service.listReels({ serial: '', address }, await this.run.asUser())).reels[0];
    if (onDrive?.offered || (onDrive && use === 'motion' && this.used.has(onDrive.serial))) return onDrive;
    // What an earlier job left on the drive is not written before this job has read or moved it.
    return (await this.reel(this.unnamed.get(place.slot))) ?? (use.endsWith('output') ? undefined : onDrive);
  }

  async mount(place: TapePlace, use: Use): Promise<Reel> {
    const { file } = place.label;
    const forOutput = use.endsWith('output');
    const unlabelled = use === 'unlabelled output';
    const questionId = randomUUID();
    for (;;) {
      const reel = await this.peek(place, use);
      const takesNoLabels = use === 'labelled output' && reel?.unlabelled && reel.marks + reel.blocks > 0;
      if (reel && (place.serial || !takesNoLabels)) return this.load(place, reel, use);
      if (place.serial) {
        const lines = [
          `OFJ40A MOUNT TAPE ${place.serial} FOR ${file}: THE LIBRARY LACKS IT`,
          `REPLY READY ONCE IT IS IN THE LIBRARY, ${forOutput ? 'NEW FOR AN EMPTY TAPE, ' : ''}OR CANCEL`,
        ];
        if ((await this.ask(lines, `mount tape ${place.serial}`, questionId)) === 'NEW' && forOutput)
          return this.initialize(place, place.serial, unlabelled);
      } else if (forOutput) {
        return this.initialize(place, '', unlabelled);
      } else {
        const reply = await this.ask(
          [`OFJ40A MOUNT A TAPE FOR ${file}`, 'REPLY WITH THE SERIAL OF A TAPE IN THE LIBRARY, OR CANCEL'],
          `mount a tape for ${file}`,
          questionId,
        );
        const named = isVolumeSerial(reply) ? await this.reel(reply) : undefined;
        if (named) return this.load(place, named, use, true);
      }
    }
  }

  /** Empties or makes the reel. Without a serial it is a scratch tape. */
  async initialize(place: TapePlace, serial: string, unlabelled: boolean): Promise<Reel> {
    if (serial) await this.run.leases.acquire(place.addresses, serial);
    const request = { requestId: randomUUID(), serial, unlabelled };
    const reel = described(await this.service.initializeReel(request, await this.run.asUser()));
    this.run.announce([`OFJ43I ${serial ? '' : 'SCRATCH '}TAPE ${reel.serial} IS INITIALIZED`]);
    this.moved.delete(place.slot);
    return this.load(place, reel, 'input');
  }

  /** A job that asks for a reel by serial does not depend on where an earlier job left it. */
  private isRewoundFor(place: TapePlace, reel: Reel): boolean {
    return place.serial !== undefined && !reel.offered && !this.used.has(reel.serial);
  }

  private async load(
    place: TapePlace,
    reel: Reel,
    use: Use,
    rewind = this.isRewoundFor(place, reel),
  ): Promise<Reel> {
    const { serial } = reel;
    const moved = this.moved.get(place.slot);
    if (place.serial && moved && moved !== serial)
      throw unusable(
        `MTC moved tape ${moved}, but ${place.label.file} is on ${serial}. Add VOL=${serial} to the ASSGN`,
      );

    const address = await this.run.leases.acquire(place.addresses, serial);
    const request = { requestId: randomUUID(), serial, address, rewind, holder: this.run.leases.holder };
    const mounted = described(await this.service.mountReel(request, await this.run.asUser()));
    this.moved.delete(place.slot);
    if (!place.serial && use === 'motion' && !this.used.has(serial)) this.moved.set(place.slot, serial);
    if (!place.serial) this.unnamed.set(place.slot, serial);
    this.used.add(serial);
    return mounted;
  }

  private async reel(serial: string | undefined): Promise<Reel | undefined> {
    return serial ? (await this.service.listReels({ serial }, await this.run.asUser())).reels[0] : undefined;
  }
}
