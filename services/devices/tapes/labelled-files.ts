// Reading and writing the files of a reel with standard labels.
import { formatFrom } from '../../../lib/client/data-sets.ts';
import { marksPerFile, type Pieces } from '../../../lib/client/tapes.ts';
import type { TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { framed } from '../../../lib/records/format.ts';
import {
  blocksOf,
  Deblocker,
  fileBytes,
  type ImageSource,
  imageInMemory,
  ReelReader,
} from '../../../lib/records/tape/index.ts';
import type { Caller } from '../store/ledger.ts';
import { labelFor, labelledImage } from './labels.ts';
import type { TapeLibrary } from './library.ts';
import { filesMax, type ReelRecord, type Reels } from './reels.ts';

/** A reader that stands before the file's labels. */
async function readerAt(source: ImageSource, number: number): Promise<ReelReader> {
  const reel = await ReelReader.open(source);
  for (let passed = 1; passed < number; passed++) await reel.nextFile();
  await reel.finishFile();
  return reel;
}

export async function* readLabelled(
  library: TapeLibrary,
  reels: Reels,
  record: ReelRecord,
  number: number,
): AsyncGenerator<Buffer> {
  const format = record.files[number - 1]?.format;
  if (!format)
    throw new Refusal(
      'NOT_FOUND',
      `Tape ${record.serial} has no file ${number}. \`opsframe tape ls\` lists its files.`,
    );

  let deblocker: Deblocker | undefined;
  for (const part of reels.reelsOf(record, number)) {
    const source = await library.openChecked(part);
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

/** The reel, if the file may be written there. */
function reelFor(
  reels: Reels,
  { serial, etag, number, purge, generation = 0, version = 0 }: TapeOutput,
): ReelRecord {
  if (generation > 9999 || version > 99)
    throw new Refusal('INVALID_ARGUMENT', 'Give a generation up to 9999, and a version up to 99.');
  const reel = reels.find(serial, etag);
  const most = reel.unlabelled ? 1 : Math.min(reel.files.length + 1, filesMax);
  if (number < 1 || number > most)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `File ${number} cannot be written on tape ${reel.serial}, which has ${reel.files.length}. Give a number from 1 to ${most}.`,
    );
  if (reel.files[number - 2]?.part?.continued)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Tape ${reel.serial} ends with EOV, so no file can follow. Use another reel.`,
    );
  if (!purge) reels.requireExpired(reel, number);
  return reel;
}

export async function writeLabelled(
  library: TapeLibrary,
  caller: Caller,
  id: string,
  output: TapeOutput,
  data: Pieces,
): Promise<ReelRecord> {
  const earlier = await library.recall(caller, 'write-reel', id);
  if (earlier) return earlier;

  const before = await library.reels(caller);
  const old = reelFor(before, output);
  const { serial } = old;
  const { number, generation, version } = output;
  const format = formatFrom(output.format);
  const label = labelFor(output, serial, before.floor.now);

  // A reel without labels gets them, and loses what it held.
  const fresh = old.unlabelled ? labelledImage(serial) : undefined;
  const source = await library.open(old.content);
  const { appendAt, volume } = await readerAt(fresh ? imageInMemory(fresh) : source, number).finally(
    source.close,
  );
  const kept = fresh ? [fresh.subarray(0, appendAt.offset)] : library.spliced(old, appendAt.offset, []);

  let blocks = 0;
  async function* batches(): AsyncGenerator<Buffer[]> {
    for await (const batch of blocksOf(data, label.layout, format)) {
      blocks += batch.length;
      yield batch;
    }
  }
  async function* newImage(): AsyncGenerator<Buffer> {
    yield* kept;
    yield* fileBytes(appendAt, batches(), { file: label, code: volume?.code ?? 'EBCDIC' });
  }

  return library.devices.contents.write(newImage(), (content) =>
    library.change(caller, 'write-reel', id, (reels) => {
      const { marks } = reels.find(serial, old.content.id).position;
      const position = { marks: Math.min(marks, (number - 1) * marksPerFile), blocks: 0 };
      const file = { fileId: label.id, format, expires: label.expires ?? '', blocks, generation, version };
      const files = [...old.files.slice(0, number - 1), file];
      return reels.enter({ serial, content: { ...content, records: 0 }, files, position });
    }),
  );
}
