// The files of a reel. With * for a tape mark, a labelled reel is
//   VOL1 HDR1 HDR2 * data * EOF1 EOF2 * HDR1 HDR2 * data * EOF1 EOF2 * *
// and EOV in place of EOF says that the file goes on on another reel. Without labels, a mark ends each file.
import { ImageReader, type ImageSource, loadPoint, type TapeItem, type TapePosition } from './image.ts';
import {
  checkBlockCount,
  type FileLabel,
  isDummyHeader,
  type Label,
  type LabelCode,
  labelFault,
  labelOf,
  readFileLabel,
  readVolumeLabel,
  type VolumeLabel,
} from './labels.ts';

export type Block = Extract<TapeItem, { kind: 'block' }>;

/** The counts and `continued` are final once the file's last block has been read. */
export interface ReelFile {
  /** Its place on the reel, from 1. Without labels, one more than the marks before it. */
  readonly number: number;
  /** Where its labels begin, or else its data. Writing from here replaces it and all later files. */
  readonly start: TapePosition;
  readonly label: FileLabel | undefined;
  blocks: number;
  bytes: number;
  longestBlockBytes: number;
  /** It ends with EOV. */
  continued: boolean;
}

/** Reads a reel's files in order, and checks each against its trailer. */
export class ReelReader {
  readonly volume: VolumeLabel | undefined;
  /** Where the next file would be written. It is the reel's end once `nextFile` has given nothing. */
  appendAt: TapePosition;
  private readonly image: ImageReader;
  private file: ReelFile | undefined;
  private inData = false;

  private constructor(image: ImageReader, volume: VolumeLabel | undefined) {
    this.image = image;
    this.volume = volume;
    this.appendAt = image.position;
  }

  /** With `unlabelled`, any labels are read as files of data. */
  static async open(source: ImageSource, { unlabelled = false } = {}): Promise<ReelReader> {
    const image = new ImageReader(source);
    const volume = unlabelled ? undefined : readVolumeLabel(await image.next());
    let start = loadPoint;
    if (volume) {
      do start = image.position;
      while (/^(VOL|UVL)/.test(labelOf(await image.next(), volume.code)?.name ?? ''));
    }
    image.position = start;
    return new ReelReader(image, volume);
  }

  /** Passes what is left of the file in hand, and reads the next one's labels. */
  async nextFile(): Promise<ReelFile | undefined> {
    await this.finishFile();
    if (this.file?.continued) return undefined;

    this.image.position = this.appendAt;
    const found = await (this.volume ? this.findLabelled(this.volume.code) : this.findUnlabelled());
    if (!found) return undefined;
    this.file = { ...found, blocks: 0, bytes: 0, longestBlockBytes: 0, continued: false };
    this.inData = true;
    return this.file;
  }

  /** The next block of the file in hand, or nothing at its end. */
  async nextBlock(): Promise<Block | undefined> {
    const { file } = this;
    if (!file || !this.inData) return undefined;

    const item = await this.image.next();
    if (item.kind === 'block') {
      file.blocks++;
      file.bytes += item.data.length;
      file.longestBlockBytes = Math.max(file.longestBlockBytes, item.data.length);
      return item;
    }
    if (this.volume) await this.readTrailer(file, this.volume.code);
    this.inData = false;
    this.appendAt = this.image.position;
    return undefined;
  }

  async finishFile(): Promise<void> {
    while (this.inData) await this.nextBlock();
  }

  /** After the last file: the offset of any block beyond the reel's end, such as the rest of an older file. */
  async leftoverOffset(): Promise<number | undefined> {
    this.image.position = this.appendAt;
    for (;;) {
      const item = await this.image.next();
      if (item.kind === 'end') return undefined;
      if (item.kind === 'mark') continue;
      const label = this.volume && labelOf(item, this.volume.code);
      if (!label || (label.name === 'HDR1' && !isDummyHeader(label))) return item.offset;
    }
  }

  private async findUnlabelled(): Promise<Pick<ReelFile, 'number' | 'start' | 'label'> | undefined> {
    for (let number = (this.file?.number ?? 0) + 1; ; number++) {
      const start = this.image.position;
      const { kind } = await this.image.next();
      if (kind === 'end') return undefined;
      if (kind === 'mark') continue;
      this.image.position = start;
      return { number, start, label: undefined };
    }
  }

  private async findLabelled(
    code: LabelCode,
  ): Promise<Pick<ReelFile, 'number' | 'start' | 'label'> | undefined> {
    const number = (this.file?.number ?? 0) + 1;
    const start = this.image.position;
    const item = await this.image.next();
    if (item.kind !== 'block') return undefined;

    const first = labelOf(item, code);
    if (first?.name !== 'HDR1')
      throw labelFault(item.offset, `file ${number} does not begin with a HDR1 label`);
    if (isDummyHeader(first)) return undefined;
    return { number, start, label: readFileLabel(first, await this.restOfGroup(number, code), code) };
  }

  private async readTrailer(file: ReelFile, code: LabelCode): Promise<void> {
    const item = await this.image.next();
    if (item.kind === 'end') {
      throw labelFault(
        item.offset,
        `the image ends after ${file.blocks} blocks of file ${file.number}, before its EOF1 label`,
      );
    }
    const trailer = labelOf(item, code);
    if (trailer?.name !== 'EOF1' && trailer?.name !== 'EOV1') {
      throw labelFault(item.offset, `file ${file.number} has no EOF1 or EOV1 label after its data`);
    }
    checkBlockCount(trailer, file.blocks);
    file.continued = trailer.name === 'EOV1';
    await this.restOfGroup(file.number, code);
  }

  /** Reads through the mark that ends a group of labels. Gives its HDR2, if it has one. */
  private async restOfGroup(number: number, code: LabelCode): Promise<Label | undefined> {
    let second: Label | undefined;
    for (;;) {
      const item = await this.image.next();
      if (item.kind === 'mark') return second;
      const label = labelOf(item, code);
      if (!label || /^(VOL|HDR|EOF|EOV)1/.test(label.name)) {
        throw labelFault(item.offset, `the labels of file ${number} lack their tape mark`);
      }
      if (label.name === 'HDR2') second = label;
    }
  }
}
