/** Reading and writing reels. An image is never changed: a write makes a new one, and the catalog turns to it. */
import { open } from 'node:fs/promises';
import { formatFrom } from '../../../lib/contracts/data-sets.ts';
import type { TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import type { Pieces } from '../../../lib/contracts/tapes.ts';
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
  layoutOf,
  ReelReader,
} from '../../../lib/records/tape/index.ts';
import type { Devices } from '../disks/writing.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import type { Caller } from '../store/ledger.ts';
import { filesMax, type ReelRecord, Reels, reelRecord } from './reels.ts';

/** The system code in the label of a file whose records are not in the EBCDIC of its labels. */
const unconvertedMark = 'OPSFRAME ASIS';

const dayOf = (time: Date): string => time.toISOString().slice(0, 10);

export class TapeLibrary {
  private readonly devices: Devices;
  private readonly store: Store;

  constructor(devices: Devices, store: Store) {
    this.devices = devices;
    this.store = store;
  }

  async reels(caller: Caller): Promise<Reels> {
    return Reels.of(this.store, await this.devices.ledger.read(caller));
  }

  image({ serial, content }: ReelRecord): AsyncGenerator<Buffer> {
    return this.devices.contents.read({ fileId: 'the tape', volume: serial, content });
  }

  async initialize(caller: Caller, id: string, given: string): Promise<ReelRecord> {
    const serial = given ? checkedSerial(given) : (await this.reels(caller)).scratchSerial();
    return this.devices.contents.write([emptyReel({ serial, owner: '', code: 'EBCDIC' })], (content) =>
      this.change(caller, 'initialize-reel', id, (reels) => {
        if (!given && reels.all.some((reel) => reel.serial === serial))
          throw new Refusal('UNAVAILABLE', 'Another took that scratch tape. Ask again.');
        return reels.enter({ serial, content: { ...content, records: 0 }, files: [] });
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

  async *readFile(record: ReelRecord, number: number): AsyncGenerator<Buffer> {
    const format = record.files[number - 1]?.format;
    if (!format)
      throw new Refusal(
        'NOT_FOUND',
        `Tape ${record.serial} has no file ${number}. \`opsframe tape ls\` lists its files.`,
      );
    for await (const _ of this.image(record)); // The checksum is that of the whole image.

    const source = await this.open(record.content);
    try {
      const reel = await readerAt(source, number);
      const layout = (await reel.nextFile())?.label?.layout;
      const deblocker = layout && format.kind !== 'BYTES' ? new Deblocker(layout) : undefined;
      for (let block = await reel.nextBlock(); block; block = await reel.nextBlock())
        yield deblocker ? framed(deblocker.push(block.data, block.offset), format, 0) : block.data;
      deblocker?.end();
    } finally {
      await source.close();
    }
  }

  async writeFile(caller: Caller, id: string, output: TapeOutput, data: Pieces): Promise<ReelRecord> {
    const { ledger, contents } = this.devices;
    const earlier = await ledger.recall(caller, { operation: 'write-reel', id, answer: reelRecord });
    if (earlier) return earlier;

    const { number, expireTime } = output;
    const floor = await ledger.read(caller);
    const before = await Reels.of(this.store, floor);
    const old = before.find(output.serial, output.etag);
    const { serial } = old;
    const most = Math.min(old.files.length + 1, filesMax);
    if (number < 1 || number > most)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `File ${number} cannot be written on tape ${serial}, which has ${old.files.length}. Give a number from 1 to ${most}.`,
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
      created: dayOf(new Date(floor.now)),
      expires,
      system: format.codePage === 'IBM-037' ? 'OPSFRAME' : unconvertedMark,
      layout,
    };

    const source = await this.open(old.content);
    const { appendAt, volume } = await readerAt(source, number).finally(source.close);
    const oldImage = this.image(old);
    let blocks = 0;
    async function* batches(): AsyncGenerator<Buffer[]> {
      for await (const batch of blocksOf(data, layout, format)) {
        blocks += batch.length;
        yield batch;
      }
    }
    async function* newImage(): AsyncGenerator<Buffer> {
      let left = appendAt.offset;
      for await (const piece of oldImage) {
        yield piece.subarray(0, left);
        left = Math.max(0, left - piece.length);
      }
      yield* fileBytes(appendAt, batches(), { file, code: volume?.code ?? 'EBCDIC' });
    }

    return contents.write(newImage(), (content) =>
      this.change(caller, 'write-reel', id, (reels) => {
        reels.find(serial, old.content.id);
        const files = [...old.files.slice(0, number - 1), { fileId, format, expires: expires ?? '', blocks }];
        return reels.enter({ serial, content: { ...content, records: 0 }, files });
      }),
    );
  }

  private change(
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
        const { id, layout, expires = '', volumeSequence } = file.label;
        if (file.continued || volumeSequence > 1)
          throw new RecordError(
            `${id} lies on several reels: join its parts with \`opsframe tape export --partial\``,
          );
        const hasRecords = layout && layout.letter !== 'U';
        const codePage =
          reel.volume.code === 'EBCDIC' && file.label.system !== unconvertedMark ? 'IBM-037' : '';
        const format = hasRecords ? { ...formatOf(layout), codePage } : unknownFormat;
        if (files.push({ fileId: id, format, expires, blocks: file.blocks }) > filesMax)
          throw new RecordError(`a tape in the library has at most ${filesMax} files: divide it`);
      }
      return { serial: checkedSerial(reel.volume.serial), files };
    } finally {
      await source.close();
    }
  }

  private async open({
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
