/** The library's reels. An image is never changed: a write makes a new one, and the catalog turns to it. */

import { open } from 'node:fs/promises';
import type { Pieces } from '../../../lib/client/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { RecordError } from '../../../lib/records/format.ts';
import type { ImageSource } from '../../../lib/records/tape/index.ts';
import { checkedSerial } from '../names.ts';
import type { Devices } from '../store/devices.ts';
import type { Floor } from '../store/floor.ts';
import type { Caller } from '../store/ledger.ts';
import type { Content } from '../store/records.ts';
import { catalogEntryOf, labelledImage } from './labels.ts';
import { type ReelRecord, Reels, reelRecord } from './reels.ts';

export function refuse(error: unknown): never {
  throw error instanceof RecordError
    ? new Refusal('INVALID_ARGUMENT', `On the tape, ${error.message}.`, { cause: error })
    : error;
}

interface Labelling {
  unlabelled?: boolean | undefined;
  createOnly?: boolean | undefined;
  /** Empty for a scratch tape that belongs to whoever takes it. */
  owner?: string | undefined;
}

export class TapeLibrary {
  readonly devices: Devices;
  private readonly store: Store;

  constructor(devices: Devices, store: Store) {
    this.devices = devices;
    this.store = store;
  }

  async reels(caller: Caller): Promise<Reels> {
    return Reels.of(this.store, await this.devices.ledger.read(caller));
  }

  /** For displays: each drive has the serial of its reel as its volume. */
  async floor(caller: Caller): Promise<Floor> {
    const { floor, all } = await this.reels(caller);
    floor.units = floor.units.map((unit) => ({
      ...unit,
      volume: unit.volume || (all.find(({ address }) => address === unit.address)?.serial ?? ''),
    }));
    return floor;
  }

  image({ serial, content }: ReelRecord): AsyncGenerator<Buffer> {
    return this.devices.contents.read({ fileId: 'the tape', volume: serial, content });
  }

  /** For reading a part. The checksum is that of the whole image, so all of it is read first. */
  async openChecked(reel: ReelRecord): ReturnType<TapeLibrary['open']> {
    for await (const _ of this.image(reel));
    return this.open(reel.content);
  }

  /** The image up to `offset`, and then `tail`. */
  async *spliced(reel: ReelRecord, offset: number, tail: Pieces): AsyncGenerator<Buffer> {
    let left = offset;
    for await (const piece of this.image(reel)) {
      yield piece.subarray(0, left);
      left = Math.max(0, left - piece.length);
    }
    yield* tail;
  }

  recall(caller: Caller, operation: string, id: string): Promise<ReelRecord | undefined> {
    return this.devices.ledger.recall(caller, { operation, id, answer: reelRecord });
  }

  async initialize(
    caller: Caller,
    id: string,
    given: string,
    { unlabelled = false, createOnly = false, owner }: Labelling = {},
  ): Promise<ReelRecord> {
    const serial = given ? checkedSerial(given) : (await this.reels(caller)).scratchSerial();
    return this.devices.contents.write(unlabelled ? [] : [labelledImage(serial)], (content) =>
      this.change(caller, 'initialize-reel', id, (reels) => {
        if (!given && reels.all.some((reel) => reel.serial === serial))
          throw new Refusal('UNAVAILABLE', 'Another took that scratch tape. Ask again.');
        if (createOnly && reels.all.some((reel) => reel.serial === serial))
          throw new Refusal(
            'ALREADY_EXISTS',
            `The library has a tape ${serial} already. Choose another serial.`,
          );
        return reels.enter({
          serial,
          content: { ...content, records: 0 },
          files: [],
          unlabelled,
          ...(owner !== undefined && { owner }),
        });
      }),
    );
  }

  put(caller: Caller, id: string, replace: boolean, data: Pieces, owner?: string): Promise<ReelRecord> {
    return this.devices.contents.write(data, async (content) => {
      const source = await this.open(content);
      const { serial, files } = await catalogEntryOf(source).finally(source.close);
      return this.change(caller, 'put-reel', id, (reels) => {
        if (reels.lookUp(serial) && !replace)
          throw new Refusal(
            'ALREADY_EXISTS',
            `The library has a tape ${serial}. Give the replace option to destroy it.`,
          );
        return reels.enter({ serial, content: { ...content, records: 0 }, files, ...(owner && { owner }) });
      });
    });
  }

  remove(caller: Caller, id: string, serial: string, purge: boolean): Promise<ReelRecord> {
    return this.change(caller, 'delete-reel', id, (reels) => {
      const reel = reels.find(serial);
      if (!purge) reels.requireExpired(reel, 1);
      reels.remove(reel);
      return reel;
    });
  }

  change(
    caller: Caller,
    operation: string,
    id: string,
    plan: (reels: Reels) => ReelRecord,
  ): Promise<ReelRecord> {
    return this.devices.ledger.change(caller, { operation, id, answer: reelRecord }, async (floor) =>
      plan(await Reels.of(this.store, floor)),
    );
  }

  async open({
    id,
    bytes,
  }: Pick<Content, 'id' | 'bytes'>): Promise<ImageSource & { close(): Promise<void> }> {
    const file = await open(this.devices.contents.pathOf(id));
    return {
      size: bytes,
      close: () => file.close(),
      async read(offset, length) {
        const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
        return buffer.subarray(0, bytesRead);
      },
    };
  }
}
