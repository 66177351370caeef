/** Reading and writing reels. An image is never changed: a write makes a new one, and the catalog turns to it. */

import { open } from 'node:fs/promises';
import { formatFrom } from '../../../lib/contracts/data-sets.ts';
import type { TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { marksPerFile, type Pieces } from '../../../lib/contracts/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { framed, RecordError, unknownFormat } from '../../../lib/records/format.ts';
import {
  blocksOf,
  Deblocker,
  emptyReel,
  fileBytes,
  formatOf,
  type ImageSource,
  imageInMemory,
  layoutOf,
  ReelReader,
} from '../../../lib/records/tape/index.ts';
import type { Devices } from '../disks/writing.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import type { Floor } from '../store/floor.ts';
import type { Caller } from '../store/ledger.ts';
import { filesMax, type ReelRecord, Reels, reelRecord } from './reels.ts';

/** The system code in the label of a file whose records are not in the EBCDIC of its labels. */
const unconvertedMark = 'OPSFRAME ASIS';

const labelled = (serial: string): Buffer => emptyReel({ serial, owner: '', code: 'EBCDIC' });
const dayOf = (time: Date): string => time.toISOString().slice(0, 10);

export function refuse(error: unknown): never {
  throw error instanceof RecordError
    ? new Refusal('INVALID_ARGUMENT', `On the tape, ${error.message}.`, { cause: error })
    : error;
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
    { unlabelled = false, unowned = false } = {},
  ): Promise<ReelRecord> {
    const serial = given ? checkedSerial(given) : (await this.reels(caller)).scratchSerial();
    return this.devices.contents.write(unlabelled ? [] : [labelled(serial)], (content) =>
      this.change(caller, 'initialize-reel', id, (reels) => {
        if (!given && reels.all.some((reel) => reel.serial === serial))
          throw new Refusal('UNAVAILABLE', 'Another took that scratch tape. Ask again.');
        return reels.enter({
          serial,
          content: { ...content, records: 0 },
          files: [],
          unlabelled,
          ...(unowned && { owner: '' }),
        });
      }),
    );
  }

  put(caller: Caller, id: string, replace: boolean, data: Pieces): Promise<ReelRecord> {
    return this.devices.contents.write(data, async (content) => {
      const { serial, files } = await this.map(content);
      return this.change(caller, 'put-reel', id, (reels) => {
        if (reels.lookUp(serial) && !replace)
          throw new Refusal(
            'ALREADY_EXISTS',
            `The library has a tape ${serial}. Give the replace option to destroy it.`,
          );
        return reels.enter({ serial, content: { ...content, records: 0 }, files });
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

  async *readFile(reels: Reels, record: ReelRecord, number: number): AsyncGenerator<Buffer> {
    const format = record.files[number - 1]?.format;
    if (!format)
      throw new Refusal(
        'NOT_FOUND',
        `Tape ${record.serial} has no file ${number}. \`opsframe tape ls\` lists its files.`,
      );

    let deblocker: Deblocker | undefined;
    for (const part of reels.reelsOf(record, number)) {
      for await (const _ of this.image(part)); // The checksum is that of the whole image.
      const source = await this.open(part.content);
      try {
        const reel = await readerAt(source, part === record ? number : 1);
        const layout = (await reel.nextFile())?.label?.layout;
        deblocker ??= layout && format.kind !== 'BYTES' ? new Deblocker(layout) : undefined;
        for (let block = await reel.nextBlock(); block; block = await reel.nextBlock())
          yield deblocker ? framed(deblocker.push(block.data, block.offset), format, 0) : block.data;
      } finally {
        await source.close();
      }
    }
    deblocker?.end();
  }

  async writeFile(caller: Caller, id: string, output: TapeOutput, data: Pieces): Promise<ReelRecord> {
    const { ledger, contents } = this.devices;
    const earlier = await this.recall(caller, 'write-reel', id);
    if (earlier) return earlier;

    const { number, expireTime, generation, version } = output;
    if ((generation ?? 0) > 9999 || (version ?? 0) > 99)
      throw new Refusal('INVALID_ARGUMENT', 'Give a generation up to 9999, and a version up to 99.');
    const floor = await ledger.read(caller);
    const before = await Reels.of(this.store, floor);
    const old = before.find(output.serial, output.etag);
    const { serial } = old;
    const most = old.unlabelled ? 1 : Math.min(old.files.length + 1, filesMax);
    if (number < 1 || number > most)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `File ${number} cannot be written on tape ${serial}, which has ${old.files.length}. Give a number from 1 to ${most}.`,
      );
    if (old.files[number - 2]?.part?.continued)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `Tape ${serial} ends with EOV, so no file can follow. Use another reel.`,
      );
    if (!output.purge) before.requireExpired(old, number);

    const fileId = checkedFileId(output.fileId);
    const format = formatFrom(output.format);
    // A disk's block size need not suit a tape.
    const layout = layoutOf({
      ...format,
      blockBytes: 0,
      recordBytes: format.kind === 'BYTES' ? 0 : format.recordBytes,
    });
    const expires = expireTime && (expireTime.getUTCFullYear() > 2999 ? 'never' : dayOf(expireTime));
    const file = {
      id: fileId,
      firstSerial: serial,
      volumeSequence: 1,
      fileSequence: number,
      generation,
      version,
      created: dayOf(new Date(floor.now)),
      expires,
      system: format.codePage === 'IBM-037' ? 'OPSFRAME' : unconvertedMark,
      layout,
    };

    // A reel without labels gets them, and loses what it held.
    const fresh = old.unlabelled ? labelled(serial) : undefined;
    const source = await this.open(old.content);
    const { appendAt, volume } = await readerAt(fresh ? imageInMemory(fresh) : source, number).finally(
      source.close,
    );
    const kept = fresh ? [fresh.subarray(0, appendAt.offset)] : this.spliced(old, appendAt.offset, []);
    let blocks = 0;
    async function* batches(): AsyncGenerator<Buffer[]> {
      for await (const batch of blocksOf(data, layout, format)) {
        blocks += batch.length;
        yield batch;
      }
    }
    async function* newImage(): AsyncGenerator<Buffer> {
      yield* kept;
      yield* fileBytes(appendAt, batches(), { file, code: volume?.code ?? 'EBCDIC' });
    }

    return contents.write(newImage(), (content) =>
      this.change(caller, 'write-reel', id, (reels) => {
        const { marks } = reels.find(serial, old.content.id).position;
        const position = { marks: Math.min(marks, (number - 1) * marksPerFile), blocks: 0 };
        const files = [
          ...old.files.slice(0, number - 1),
          { fileId, format, expires: expires ?? '', blocks, generation, version },
        ];
        return reels.enter({ serial, content: { ...content, records: 0 }, files, position });
      }),
    );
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

  private async map(content: { id: string; bytes: number }): Promise<Pick<ReelRecord, 'serial' | 'files'>> {
    const source = await this.open(content);
    try {
      const reel = await ReelReader.open(source);
      if (!reel.volume)
        throw new RecordError(
          'the image has no volume label: copy its files to one that has, with `opsframe tape export` and `import`',
        );
      const files: ReelRecord['files'] = [];
      for (let file = await reel.nextFile(); file?.label; file = await reel.nextFile()) {
        await reel.finishFile();
        const { id, layout, expires = '', volumeSequence, generation, version } = file.label;
        const { continued } = file;
        const part =
          continued || volumeSequence > 1
            ? { firstSerial: file.label.firstSerial, volumeSequence, continued }
            : undefined;
        const hasRecords = layout && layout.letter !== 'U';
        const codePage =
          reel.volume.code === 'EBCDIC' && file.label.system !== unconvertedMark ? 'IBM-037' : '';
        const format = hasRecords ? { ...formatOf(layout), codePage } : unknownFormat;
        if (
          files.push({ fileId: id, format, expires, blocks: file.blocks, generation, version, part }) >
          filesMax
        )
          throw new RecordError(`a tape in the library has at most ${filesMax} files: divide it`);
      }
      return { serial: checkedSerial(reel.volume.serial), files };
    } finally {
      await source.close();
    }
  }

  async open({
    id,
    bytes,
  }: {
    id: string;
    bytes: number;
  }): Promise<ImageSource & { close(): Promise<void> }> {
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

/** A reader that stands before the file's labels. */
async function readerAt(source: ImageSource, number: number): Promise<ReelReader> {
  const reel = await ReelReader.open(source);
  for (let passed = 1; passed < number; passed++) await reel.nextFile();
  await reel.finishFile();
  return reel;
}
