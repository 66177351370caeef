// `opsframe tape import`: adds a labelled file to a tape image.

import { basename } from 'node:path';
import { unknownFormat } from '../../lib/records/format.ts';
import {
  blocksOf,
  checkLayout,
  emptyReel,
  type FileLabel,
  fileBytes,
  fileIdLengthMax,
  fileLabels,
  fileSequenceMax,
  type ImageSource,
  imageInMemory,
  type Layout,
  layoutNamed,
  type ReelFile,
  ReelReader,
  type VolumeLabel,
} from '../../lib/records/tape/index.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { localTime, printJson, printLines } from '../../lib/terminal/output.ts';
import { openInput } from '../data-sets/transfer.ts';
import { labelOf } from '../input.ts';
import { replaceFile, statIfThere, type Write } from '../replace-file.ts';
import { withImage } from '../tapes/files.ts';
import { type RecordOptions, requestedPage, size } from '../tapes/options.ts';
import { blocksOfText, checkTextSize } from '../tapes/text.ts';
import { describeFile, fileView } from '../tapes/view.ts';

const pieceBytes = 1024 * 1024;
const cardBytes = 80;

interface ImportOptions extends RecordOptions {
  volume?: string;
  owner?: string;
  asciiLabels?: boolean;
  id?: string;
  expires?: string;
  blksize?: string;
}

interface Import {
  image: string;
  path: string;
  read(): AsyncIterable<Buffer>;
  options: ImportOptions;
  id: string;
  layout: Layout;
}

function idOf(path: string, given: string | undefined): string {
  if (given !== undefined) return given.trim().toUpperCase();
  if (path === '-') throw new Failure('stdin has no name for the label. Give one with --id.');
  return basename(path)
    .toUpperCase()
    .replace(/[^A-Z0-9@#$.-]/g, '-')
    .slice(-fileIdLengthMax);
}

function layoutToWrite(options: ImportOptions, text: boolean): Layout {
  const lrecl = size(options.lrecl, '--lrecl');
  const recfm = options.recfm ?? (text || lrecl ? 'FB' : 'U');
  const cards = text && /^F/i.test(recfm) ? cardBytes : undefined;
  const layout = layoutNamed(recfm, lrecl ?? cards, size(options.blksize, '--blksize'));
  checkLayout(layout);
  return layout;
}

function blocksToWrite(
  { path, read, options, layout }: Import,
  volume: VolumeLabel,
): AsyncIterable<Buffer[]> {
  const page = requestedPage(options, volume.code);
  if (page) return blocksOfText(read(), labelOf(path), layout, page);
  const plainBytes = layout.letter === 'U' && options.recfm === undefined;
  return blocksOf(read(), layout, plainBytes ? unknownFormat : undefined);
}

function newReel({ image, options }: Import): ImageSource {
  if (options.volume === undefined)
    throw new Failure(`${image} is new or blank. Give its serial with --volume.`);
  const code = options.asciiLabels ? 'ASCII' : 'EBCDIC';
  const owner = options.owner?.toUpperCase() ?? '';
  return imageInMemory(emptyReel({ serial: options.volume.toUpperCase(), owner, code }));
}

function checkVolume({ serial, owner, code }: VolumeLabel, { image, options, layout }: Import): void {
  const differs = (given: string | undefined, held: string): boolean =>
    given !== undefined && given.trim().toUpperCase() !== held.toUpperCase();
  if (differs(options.volume, serial)) {
    throw new Failure(
      `${image} is volume ${serial}, not ${options.volume}. Name the right image, or leave out --volume.`,
    );
  }
  if (differs(options.owner, owner) || (options.asciiLabels && code !== 'ASCII')) {
    throw new Failure(`${image} has its volume label already. Leave out --owner and --ascii-labels.`);
  }
  if (layout.letter === 'D' && code === 'EBCDIC')
    throw new Failure('format D needs ASCII labels. Give --recfm VB.');
}

/** Reads to the reel's end, and gives its last file. */
async function windToEnd(reel: ReelReader, image: string): Promise<ReelFile | undefined> {
  let last: ReelFile | undefined;
  for (let file = await reel.nextFile(); file; file = await reel.nextFile()) last = file;

  const refusal = (cause: string): Failure => new Failure(`${image} ${cause}. Import into a new image.`);
  if (last?.continued) throw refusal('is full: its last file goes on on another reel');
  if (last?.label?.fileSequence === fileSequenceMax)
    throw refusal(`is full: labels count ${fileSequenceMax} files`);
  const leftover = await reel.leftoverOffset();
  if (leftover !== undefined)
    throw refusal(`has blocks past the reel's end, from offset ${leftover}, that would be lost`);
  return last;
}

async function append(
  source: ImageSource,
  job: Import,
  write: Write,
): Promise<{ volume: VolumeLabel; file: ReelFile }> {
  const reel = await ReelReader.open(source);
  const { volume } = reel;
  if (!volume) {
    if (await reel.nextFile())
      throw new Failure(`${job.image} holds files without labels. Import into a new image.`);
    return append(newReel(job), job, write);
  }
  checkVolume(volume, job);
  const batches = blocksToWrite(job, volume);
  const last = await windToEnd(reel, job.image);

  const label: FileLabel = {
    id: job.id,
    firstSerial: last?.label?.firstSerial || volume.serial,
    volumeSequence: last?.label?.volumeSequence ?? 1,
    fileSequence: (last?.label?.fileSequence ?? 0) + 1,
    created: localTime(new Date()).slice(0, 10),
    expires: job.options.expires?.toLowerCase(),
    system: 'OPSFRAME',
    layout: job.layout,
  };
  // A label that cannot be written is refused before the reel is copied.
  fileLabels('HDR', label, 0, volume.code);

  const start = reel.appendAt;
  const counts = { blocks: 0, bytes: 0, longestBlockBytes: 0 };
  await write(firstBytes(source, start.offset));
  await write(fileBytes(start, tallied(batches, counts), { file: label, code: volume.code }));
  return { volume, file: { number: (last?.number ?? 0) + 1, start, label, ...counts, continued: false } };
}

async function* firstBytes(source: ImageSource, count: number): AsyncGenerator<Buffer> {
  for (let offset = 0; offset < count; offset += pieceBytes) {
    yield await source.read(offset, Math.min(pieceBytes, count - offset));
  }
}

async function* tallied(
  batches: AsyncIterable<Buffer[]>,
  counts: Pick<ReelFile, 'blocks' | 'bytes' | 'longestBlockBytes'>,
): AsyncGenerator<Buffer[]> {
  for await (const batch of batches) {
    for (const { length } of batch) {
      counts.blocks++;
      counts.bytes += length;
      counts.longestBlockBytes = Math.max(counts.longestBlockBytes, length);
    }
    yield batch;
  }
}

export async function importFile(image: string, path: string, options: ImportOptions): Promise<void> {
  const text = requestedPage(options, undefined) !== undefined;
  const [id, layout] = [idOf(path, options.id), layoutToWrite(options, text)];
  const job = { image, path, read: await openInput(path), options, id, layout };
  if (text && path !== '-') checkTextSize((await statIfThere(path))?.size ?? 0, path);

  const { volume, file } = await replaceFile(image, async (write) =>
    (await statIfThere(image))
      ? withImage(image, (source) => append(source, job, write))
      : append(newReel(job), job, write),
  );
  if (options.json) await printJson({ volume, file: fileView(file) });
  else await printLines([`Added ${describeFile(file)} to volume ${volume.serial}`]);
}
