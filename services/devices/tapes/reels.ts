/** The library's catalog, which is the Redis key `reels`. Each image is one of the service's contents. */
import { z } from 'zod';
import { isUnexpired } from '../../../lib/client/tapes.ts';
import { mayAccess } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { checkedSerial } from '../names.ts';
import type { Floor } from '../store/floor.ts';
import { dataSetRecord } from '../store/records.ts';

const reelsMax = 2000;
export const filesMax = 255;

export const reelRecord = z.object({
  serial: z.string(),
  /** Empty for an operator's scratch tape, until somebody takes it. */
  owner: z.string(),
  content: dataSetRecord.shape.content,
  /** `format` says more than a label can: lines, plain bytes, the code page. */
  files: z.array(
    z.object({
      fileId: z.string(),
      format: dataSetRecord.shape.format,
      expires: z.string(),
      blocks: z.number(),
      generation: z.number().optional(),
      version: z.number().optional(),
      /** Only for a file that lies on several reels. */
      part: z
        .object({ firstSerial: z.string(), volumeSequence: z.number(), continued: z.boolean() })
        .optional(),
    }),
  ),
  unlabelled: z.boolean().default(false),
  /** Of its drive, or empty. */
  address: z.string().default(''),
  position: z.object({ marks: z.number(), blocks: z.number() }).default({ marks: 0, blocks: 0 }),
  offered: z.boolean().default(false),
});
export type ReelRecord = z.infer<typeof reelRecord>;

export class Reels {
  readonly all: ReelRecord[];
  readonly floor: Floor;

  private constructor(floor: Floor, all: ReelRecord[]) {
    this.floor = floor;
    this.all = all;
  }

  static async of(store: Store, floor: Floor): Promise<Reels> {
    return new Reels(floor, (await store.load('reels', z.array(reelRecord))) ?? []);
  }

  /** Refuses a reel that is not the caller's to use. */
  lookUp(given: string): ReelRecord | undefined {
    const serial = checkedSerial(given);
    const reel = this.all.find((each) => each.serial === serial);
    if (!reel?.owner || mayAccess(this.floor.principal, reel.owner)) return reel;
    throw new Refusal(
      'PERMISSION_DENIED',
      `Tape ${serial} belongs to ${reel.owner}. Only they and operators may use it.`,
    );
  }

  find(serial: string, etag = ''): ReelRecord {
    const reel = this.lookUp(serial);
    if (!reel)
      throw new Refusal(
        'NOT_FOUND',
        `The library has no tape ${serial.toUpperCase()}. \`opsframe tape ls\` lists the tapes.`,
      );
    if (etag === '' || etag === reel.content.id) return reel;
    throw new Refusal('ABORTED', `Tape ${reel.serial} was written by another meanwhile. Run this again.`);
  }

  /** The reels of a file, in order. On all but the first it is file 1. */
  reelsOf(first: ReelRecord, number: number): ReelRecord[] {
    const file = first.files[number - 1];
    if (!file?.part) return [first];
    const { firstSerial, volumeSequence } = file.part;
    if (volumeSequence > 1)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `Tape ${first.serial} has part ${volumeSequence} of ${file.fileId}. Name the reel on which it begins, in the set ${firstSerial}.`,
      );

    const reels = [first];
    for (let continued = true; continued; ) {
      const wanted = reels.length + 1;
      const next = this.all.filter(
        ({ owner, files: [each] }) =>
          owner === first.owner &&
          each?.fileId === file.fileId &&
          each.part?.firstSerial === firstSerial &&
          each.part.volumeSequence === wanted,
      );
      const [reel, rival] = next;
      if (!reel || rival)
        throw new Refusal(
          'FAILED_PRECONDITION',
          reel
            ? `Tapes ${next.map(({ serial }) => serial).join(' and ')} each claim to be part ${wanted} of ${file.fileId}. Remove the wrong one.`
            : `${first.owner} has no tape with part ${wanted} of ${file.fileId}. Add it with \`opsframe tape put\`.`,
        );
      reels.push(reel);
      continued = reel.files[0]?.part?.continued ?? false;
    }
    return reels;
  }

  scratchSerial(): string {
    const used = new Set(this.all.map(({ serial }) => serial));
    for (let number = 1; ; number++) {
      const serial = `S${String(number).padStart(5, '0')}`;
      if (!used.has(serial)) return serial;
    }
  }

  requireExpired(reel: ReelRecord, fromNumber: number): void {
    const live = reel.files.slice(fromNumber - 1).find((file) => isUnexpired(file, this.floor.now));
    if (live)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${live.fileId} on tape ${reel.serial} has not expired. Give the purge option to destroy it all the same.`,
      );
  }

  /** A reel that is replaced keeps its owner and its drive, and is rewound, unless `given` says otherwise. */
  enter(given: Pick<ReelRecord, 'serial' | 'content' | 'files'> & Partial<ReelRecord>): ReelRecord {
    const { change, principal } = this.floor;
    const old = this.lookUp(given.serial);
    if (!old && this.all.length >= reelsMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `The library holds at most ${reelsMax} tapes. Remove one with \`opsframe tape rm\`.`,
      );

    const reel = reelRecord.parse({ owner: old?.owner || principal.name, address: old?.address, ...given });
    const reels = [...this.all.filter((each) => each !== old), reel];
    change.writes.set(
      'reels',
      reels.sort((one, other) => (one.serial < other.serial ? -1 : 1)),
    );
    change.kept.push(reel.content.id);
    if (old) change.released.push(old.content.id);
    const text = `tape ${reel.serial} written with ${reel.content.bytes} bytes`;
    change.events.push({ type: 'WRITTEN', volume: reel.serial, fileId: reel.files.at(-1)?.fileId, text });
    return reel;
  }

  /** For a change that leaves the image alone. Any other reel on its drive is taken off. */
  update(reel: ReelRecord): ReelRecord {
    const others = (each: ReelRecord): ReelRecord =>
      each.address === reel.address ? { ...each, address: '', offered: false } : each;
    this.floor.change.writes.set(
      'reels',
      this.all.map((each) => (each.serial === reel.serial ? reel : others(each))),
    );
    return reel;
  }

  remove(reel: ReelRecord): void {
    const { change } = this.floor;
    change.writes.set(
      'reels',
      this.all.filter((each) => each !== reel),
    );
    change.released.push(reel.content.id);
    change.events.push({ type: 'DELETED', volume: reel.serial, text: `tape ${reel.serial} deleted` });
  }
}
