// Between a reel's standard labels and its entry in the catalog.

import { formatFrom } from '../../../lib/client/data-sets.ts';
import type { TapeOutput } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { RecordError, unknownFormat } from '../../../lib/records/format.ts';
import {
  emptyReel,
  type FileLabel,
  formatOf,
  type ImageSource,
  type Layout,
  layoutOf,
  ReelReader,
} from '../../../lib/records/tape/index.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import { filesMax, type ReelRecord } from './reels.ts';

/** The system code in the label of a file whose records are not in the EBCDIC of its labels. */
const unconvertedMark = 'OPSFRAME ASIS';

const dayOf = (time: Date): string => time.toISOString().slice(0, 10);

/** A reel with a volume label and no files. */
export function labelledImage(serial: string): Buffer {
  return emptyReel({ serial, owner: '', code: 'EBCDIC' });
}

export function labelFor(output: TapeOutput, serial: string, now: number): FileLabel & { layout: Layout } {
  const { fileId, number, expireTime, generation, version } = output;
  const format = formatFrom(output.format);
  return {
    id: checkedFileId(fileId),
    firstSerial: serial,
    volumeSequence: 1,
    fileSequence: number,
    generation,
    version,
    created: dayOf(new Date(now)),
    expires: expireTime && (expireTime.getUTCFullYear() > 2999 ? 'never' : dayOf(expireTime)),
    system: format.codePage === 'IBM-037' ? 'OPSFRAME' : unconvertedMark,
    // A disk's block size need not suit a tape.
    layout: layoutOf({
      ...format,
      blockBytes: 0,
      recordBytes: format.kind === 'BYTES' ? 0 : format.recordBytes,
    }),
  };
}

export async function catalogEntryOf(source: ImageSource): Promise<Pick<ReelRecord, 'serial' | 'files'>> {
  const reel = await ReelReader.open(source);
  if (!reel.volume)
    throw new RecordError(
      'the image has no volume label: copy its files to one that has, with `opsframe tape export` and `import`',
    );

  const files: ReelRecord['files'] = [];
  for (let file = await reel.nextFile(); file?.label; file = await reel.nextFile()) {
    await reel.finishFile();
    if (files.length === filesMax)
      throw new RecordError(`a tape in the library has at most ${filesMax} files: divide it`);

    const { blocks, continued } = file;
    const { id, layout, expires = '', firstSerial, volumeSequence, generation, version, system } = file.label;
    const part = continued || volumeSequence > 1 ? { firstSerial, volumeSequence, continued } : undefined;
    const codePage = reel.volume.code === 'EBCDIC' && system !== unconvertedMark ? 'IBM-037' : '';
    const format = layout && layout.letter !== 'U' ? { ...formatOf(layout), codePage } : unknownFormat;
    files.push({ fileId: id, format, expires, blocks, generation, version, part });
  }
  return { serial: checkedSerial(reel.volume.serial), files };
}
