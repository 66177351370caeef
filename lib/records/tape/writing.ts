// The bytes of whole reels and files, in the order that reel.ts describes.
import { ImageWriter, type TapePosition } from './image.ts';
import {
  dummyHeader,
  type FileLabel,
  fileLabels,
  type LabelCode,
  type VolumeLabel,
  volumeLabel,
} from './labels.ts';

/** An initialized reel that holds no file. Without a label it is two marks. */
export function emptyReel(volume?: VolumeLabel): Buffer {
  const writer = new ImageWriter();
  if (volume) {
    writer.block(volumeLabel(volume));
    writer.block(dummyHeader(volume.code));
  } else writer.mark();
  writer.mark();
  return writer.take();
}

/** The image from `position` on: one file, with labels if they are given, and the reel's closing mark. */
export async function* fileBytes(
  position: TapePosition,
  batches: AsyncIterable<readonly Buffer[]> | Iterable<readonly Buffer[]>,
  labels?: { readonly file: FileLabel; readonly code: LabelCode },
): AsyncGenerator<Buffer> {
  const writer = new ImageWriter(position);
  let blocks = 0;
  const writeLabels = (group: 'HDR' | 'EOF'): void => {
    if (!labels) return;
    for (const label of fileLabels(group, labels.file, blocks, labels.code)) writer.block(label);
    writer.mark();
  };

  writeLabels('HDR');
  for await (const batch of batches) {
    for (const block of batch) writer.block(block);
    blocks += batch.length;
    yield writer.take();
  }
  writer.mark();
  writeLabels('EOF');
  writer.mark();
  yield writer.take();
}
