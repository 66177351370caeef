// `opsframe tape map`: what a tape image holds.

import {
  type ReelFile,
  ReelReader,
  recfmOf,
  TapeError,
  type VolumeLabel,
} from '../../lib/records/tape/index.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, printTable } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { withImage } from '../tapes/files.ts';
import { fileView } from '../tapes/view.ts';

const mapFilesMax = 100_000;
const heading = ['FILE', 'ID', 'RECFM', 'LRECL', 'BLKSIZE', 'BLOCKS', 'BYTES', 'CREATED', 'EXPIRES', ''];

interface TapeMap {
  volume: VolumeLabel | undefined;
  files: ReelFile[];
  leftoverOffset?: number | undefined;
  damage?: TapeError;
}

async function mapOf(reel: ReelReader): Promise<TapeMap> {
  const { volume } = reel;
  const files: ReelFile[] = [];
  try {
    for (let file = await reel.nextFile(); file; file = await reel.nextFile()) {
      await reel.finishFile();
      if (files.push(file) > mapFilesMax) {
        throw new Failure(
          `a map lists at most ${mapFilesMax} files, and the image has more. Export them by number.`,
        );
      }
    }
    return { volume, files, leftoverOffset: await reel.leftoverOffset() };
  } catch (error) {
    if (error instanceof TapeError) return { volume, files, damage: error };
    throw error;
  }
}

function rowOf({ number, label, blocks, bytes, longestBlockBytes, continued }: ReelFile): string[] {
  const layout = label?.layout;
  const notes = [
    ...(label && label.volumeSequence > 1
      ? [`reel ${label.volumeSequence} of a set from ${label.firstSerial}`]
      : []),
    ...(continued ? ['goes on on another reel'] : []),
  ];
  const format = [layout && recfmOf(layout), layout?.lrecl, layout?.blockBytes ?? longestBlockBytes];
  const cells = [number, label?.id, ...format, blocks, bytes, label?.created, label?.expires];
  return [...cells.map((cell) => String(cell ?? '-')), notes.join('; ')];
}

async function printMap({ volume, files, leftoverOffset, damage }: TapeMap): Promise<void> {
  const owner = volume?.owner ? `, owner ${volume.owner}` : '';
  const title = volume ? `Volume ${volume.serial}${owner}, ${volume.code} labels` : 'No labels';
  await printLines([`${title}, ${counted(files.length, 'file')}${damage ? ' before the fault' : ''}`]);
  if (files.length > 0) await printTable(heading, files.map(rowOf));
  if (leftoverOffset === undefined) return;
  await printLines([
    `More blocks lie past the reel's end, from offset ${leftoverOffset}; --unlabelled lists them.`,
  ]);
}

/** A damaged image still shows the files before the fault. */
export function map(path: string, options: JsonOption & { unlabelled?: boolean }): Promise<void> {
  return withImage(path, async (source) => {
    const found = await mapOf(await ReelReader.open(source, options));
    const { volume = null, files, leftoverOffset, damage } = found;
    if (options.json) {
      const fault = damage && { offset: damage.offset, message: damage.message };
      await printJson({ volume, files: files.map(fileView), leftoverOffset, damage: fault });
    } else await printMap(found);
    if (damage) throw damage;
  });
}
