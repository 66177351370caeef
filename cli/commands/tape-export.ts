// `opsframe tape export`: one file off a tape image.
import type { CodePage } from '../../lib/records/code-pages.ts';
import { framed, unknownFormat } from '../../lib/records/format.ts';
import {
  Deblocker,
  fileIdLengthMax,
  type ImageSource,
  type Layout,
  layoutNamed,
  type ReelFile,
  ReelReader,
  recfmOf,
  TapeError,
} from '../../lib/records/tape/index.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { printJson, printLines, writeBytes } from '../../lib/terminal/output.ts';
import { replaceFile, statIfThere } from '../replace-file.ts';
import { withImage } from '../tapes/files.ts';
import { type RecordOptions, requestedPage, size } from '../tapes/options.ts';
import { linesOfRecords } from '../tapes/text.ts';
import { describeFile, fileView } from '../tapes/view.ts';

const pieceBytes = 256 * 1024;

interface ExportOptions extends RecordOptions {
  blocks?: boolean;
  partial?: boolean;
  unlabelled?: boolean;
}

/** A label holds the last 17 characters of a longer name. */
async function numberOfId(
  source: ImageSource,
  name: string,
  options: ExportOptions,
): Promise<number | undefined> {
  const id = name.trim().toUpperCase().slice(-fileIdLengthMax);
  const reel = await ReelReader.open(source, options);
  const numbers: number[] = [];
  try {
    for (let file = await reel.nextFile(); file?.label; file = await reel.nextFile()) {
      if (file.label.id.toUpperCase() === id) numbers.push(file.number);
    }
  } catch (error) {
    // A fault further on does not keep a sound file from being saved.
    if (!(error instanceof TapeError) || numbers.length === 0) throw error;
  }
  if (numbers.length <= 1) return numbers[0];
  throw new Failure(`files ${numbers.slice(0, 10).join(', ')} have the id ${id}. Give the number of one.`);
}

/** Nothing stands for the blocks as they are. */
function layoutToRead(file: ReelFile, options: ExportOptions, text: boolean): Layout | undefined {
  const labelled = file.label?.layout;
  const lrecl = size(options.lrecl, '--lrecl');
  if (options.blocks) {
    if (!text && !options.recfm && !lrecl) return undefined;
    throw new Failure(
      '--blocks takes no records apart. Leave it out, or leave out --text, --code-page, --recfm and --lrecl.',
    );
  }
  if (options.recfm || lrecl) {
    const recfm = options.recfm ?? (labelled && labelled.letter !== 'U' ? recfmOf(labelled) : 'FB');
    const layout = layoutNamed(recfm, lrecl ?? labelled?.lrecl);
    return { ...layout, bufferOffset: labelled?.bufferOffset };
  }
  if (text && !labelled) {
    throw new Failure(
      `no label gives the records of file ${file.number}. Give them, as in --recfm FB --lrecl 80.`,
    );
  }
  return text || labelled?.letter !== 'U' ? labelled : undefined;
}

async function* contentOf(
  reel: ReelReader,
  layout: Layout | undefined,
  page: CodePage | undefined,
  atEnd: () => void,
): AsyncGenerator<Buffer> {
  const deblocker = layout && new Deblocker(layout);
  const kind = !layout || layout.letter === 'F' ? 'BYTES' : 'VARIABLE';
  let before = 0;

  for (let more = true; more; ) {
    const batch: Buffer[][] = [];
    for (let bytes = 0; more && bytes < pieceBytes; ) {
      const block = await reel.nextBlock();
      more = block !== undefined;
      if (block) batch.push(deblocker?.push(block.data, block.offset) ?? [block.data]);
      bytes += block?.data.length ?? 0;
    }
    const records = batch.flat();
    yield layout && page
      ? linesOfRecords(records, before, layout, page)
      : framed(records, { ...unknownFormat, kind });
    before += records.length;
  }
  atEnd();
  deblocker?.end();
}

/** A reel's later files carry its volume sequence too, but only its first can have begun elsewhere. */
function refusePart({ number, label, continued }: ReelFile, options: ExportOptions): void {
  const begunElsewhere = number === 1 && (label?.volumeSequence ?? 1) > 1;
  if (options.partial || !(continued || begunElsewhere)) return;
  throw new Failure(
    `file ${number} ${continued ? 'goes on' : 'begins'} on another reel. Add --partial to take this reel's part.`,
  );
}

async function checkOutput(image: string, output: string): Promise<void> {
  const [from, to] = await Promise.all([statIfThere(image), statIfThere(output)]);
  if (from && from.ino === to?.ino && from.dev === to.dev) {
    throw new Failure(`${output} is the image itself. Name another file for the output.`);
  }
}

export async function exportFile(
  image: string,
  name: string,
  path: string | undefined,
  options: ExportOptions,
): Promise<void> {
  const output = path === '-' ? undefined : path;
  if (output !== undefined) await checkOutput(image, output);
  else if (options.json) throw new Failure('--json takes stdout for itself. Name a file for the output.');

  await withImage(image, async (source) => {
    const number = /^\d+$/.test(name) ? Number(name) : await numberOfId(source, name, options);
    const reel = await ReelReader.open(source, options);
    let found = number === undefined ? undefined : await reel.nextFile();
    while (found && found.number < (number ?? 0)) found = await reel.nextFile();
    if (!found || found.number !== number) {
      throw new Failure(`${image} has no file '${name}'. \`opsframe tape map\` lists its files.`);
    }

    const file = found;
    refusePart(file, options);
    const page = requestedPage(options, reel.volume?.code);
    const layout = layoutToRead(file, options, page !== undefined);
    const content = contentOf(reel, layout, page, () => refusePart(file, options));
    if (output === undefined) {
      for await (const piece of content) await writeBytes(piece);
      return;
    }
    await replaceFile(output, (write) => write(content));
    if (options.json) await printJson({ output, file: fileView(file) });
    else await printLines([`Wrote ${describeFile(file)} to ${output}`]);
  });
}
