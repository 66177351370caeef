// The AWS container, and HET, which is AWS with compressed blocks. An image is a row of chunks, each
// after six bytes: its length and that of the chunk before it (16 bits, little-endian), and two of flags.
import { inflateSync } from 'node:zlib';
import { RecordError } from '../format.ts';
import { TapeError } from './error.ts';

const tapeBlockBytesMax = 2 * 1024 * 1024;
const chunkBytesMax = 65_535;
const headerBytes = 6;
const windowBytes = 256 * 1024;
const flag = { first: 0x80, mark: 0x40, last: 0x20, bzip2: 0x02, zlib: 0x01 };
const compression = flag.bzip2 | flag.zlib;

/** Where an image's bytes come from. `read` gives a new buffer, which is short only at the image's end. */
export interface ImageSource {
  readonly size: number;
  read(offset: number, length: number): Promise<Buffer>;
}

export function imageInMemory(bytes: Buffer): ImageSource {
  return { size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/** A place between two blocks. It is all that reading or writing needs to go on from there. */
export interface TapePosition {
  readonly offset: number;
  readonly previousChunkBytes: number;
}

/** The load point is the beginning of a tape. */
export const loadPoint: TapePosition = { offset: 0, previousChunkBytes: 0 };

/** A tape mark separates files and groups of labels. */
export type TapeItem =
  | { readonly kind: 'block'; readonly offset: number; readonly data: Buffer }
  | { readonly kind: 'mark' | 'end'; readonly offset: number };

interface ChunkHeader {
  readonly bytes: number;
  readonly previousBytes: number;
  readonly flags: number;
}

/** Moves over an image as a drive's head does. A fault leaves the position where it was. */
export class ImageReader {
  position: TapePosition;
  private readonly source: ImageSource;
  private window: Buffer = Buffer.alloc(0);
  private windowOffset = 0;

  /** It reads ahead, so make a new reader after the image is written. */
  constructor(source: ImageSource, position = loadPoint) {
    this.source = source;
    this.position = position;
  }

  async next(): Promise<TapeItem> {
    const { offset } = this.position;
    if (offset >= this.source.size) return { kind: 'end', offset };

    const chunks: Buffer[] = [];
    let after = this.position;
    let flags = 0;
    let blockBytes = 0;
    do {
      const header = await this.header(after.offset);
      checkOrder(header, after, chunks.length === 0 ? undefined : flags);
      flags = header.flags;
      blockBytes += header.bytes;
      if (blockBytes > tapeBlockBytesMax) {
        throw new TapeError(offset, `a block is longer than ${tapeBlockBytesMax} bytes`);
      }
      chunks.push(await this.bytes(after.offset + headerBytes, header.bytes, after.offset));
      after = { offset: after.offset + headerBytes + header.bytes, previousChunkBytes: header.bytes };
    } while (!(flags & (flag.last | flag.mark)));

    const stored = chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
    const data = expanded(stored, flags, offset);
    this.position = after;
    return flags & flag.mark ? { kind: 'mark', offset } : { kind: 'block', offset, data };
  }

  /** Moves back over one block or mark, and says which. At the load point it stays, and says `end`. */
  async back(): Promise<TapeItem['kind']> {
    let place = this.position;
    if (place.offset === 0) return 'end';
    for (;;) {
      const offset = place.offset - headerBytes - place.previousChunkBytes;
      const header = offset < 0 ? undefined : await this.header(offset);
      if (header?.bytes !== place.previousChunkBytes) {
        throw new TapeError(place.offset, 'the length of the chunk before is wrong');
      }
      place = { offset, previousChunkBytes: header.previousBytes };
      if (!(header.flags & (flag.first | flag.mark))) continue;
      this.position = place;
      return header.flags & flag.mark ? 'mark' : 'block';
    }
  }

  private async header(offset: number): Promise<ChunkHeader> {
    const raw = await this.bytes(offset, headerBytes, offset);
    const bytes = raw.readUInt16LE(0);
    const previousBytes = raw.readUInt16LE(2);
    const flags = raw.readUInt8(4);
    const known =
      flags & flag.mark ? flag.first | flag.mark | flag.last : flag.first | flag.last | compression;
    const sound = (flags & ~known) === 0 && raw[5] === 0 && (bytes === 0) === Boolean(flags & flag.mark);
    if (sound && (offset > 0 || previousBytes === 0)) return { bytes, previousBytes, flags };

    if (offset > 0) throw new TapeError(offset, `X'${raw.toString('hex').toUpperCase()}' is no chunk header`);
    throw new TapeError(
      0,
      'the file does not begin as an AWS or HET tape image does',
      'name such an image, and unpack it first if it is zipped',
    );
  }

  private async bytes(offset: number, length: number, chunkOffset: number): Promise<Buffer> {
    if (offset < this.windowOffset || offset + length > this.windowOffset + this.window.length) {
      const start = offset < this.windowOffset ? Math.max(0, offset - windowBytes / 2) : offset;
      this.window = await this.source.read(start, windowBytes);
      this.windowOffset = start;
    }
    const bytes = this.window.subarray(offset - this.windowOffset, offset - this.windowOffset + length);
    if (bytes.length === length) return bytes;
    throw new TapeError(
      chunkOffset,
      `the image ends inside a chunk, at least ${length - bytes.length} bytes short`,
    );
  }
}

/** `openFlags` are those of the chunk before, if its block is unfinished. */
function checkOrder({ previousBytes, flags }: ChunkHeader, at: TapePosition, openFlags?: number): void {
  if (previousBytes !== at.previousChunkBytes) {
    const cause = `a header gives the chunk before it ${previousBytes} bytes, but that has ${at.previousChunkBytes}`;
    throw new TapeError(at.offset, cause);
  }
  const begins = Boolean(flags & (flag.first | flag.mark));
  if (openFlags === undefined) {
    if (!begins) throw new TapeError(at.offset, 'a chunk continues a block that never began');
  } else if (begins || (flags & compression) !== (openFlags & compression)) {
    throw new TapeError(at.offset, 'the block before lacks its last chunk');
  }
}

function expanded(stored: Buffer, flags: number, offset: number): Buffer {
  if (flags & flag.bzip2) {
    throw new TapeError(
      offset,
      'a block is compressed with bzip2, which Opsframe does not read',
      "make a plain copy with Hercules' `hetupd -d IMAGE COPY.aws`",
    );
  }
  if (!(flags & flag.zlib)) return stored;
  try {
    return inflateSync(stored, { maxOutputLength: tapeBlockBytesMax });
  } catch {
    throw new TapeError(offset, `a compressed block is damaged, or longer than ${tapeBlockBytesMax} bytes`);
  }
}

/** Makes the bytes that belong at a position. As on a real tape, the caller drops all that lay beyond it. */
export class ImageWriter {
  position: TapePosition;
  private readonly chunkBytes: number;
  private pending: Uint8Array[] = [];

  constructor(position = loadPoint, chunkBytes = chunkBytesMax) {
    this.position = position;
    this.chunkBytes = chunkBytes;
  }

  block(data: Buffer): void {
    if (data.length === 0 || data.length > tapeBlockBytesMax) {
      throw new RecordError(
        `a tape block has 1 to ${tapeBlockBytesMax} bytes, not ${data.length}: change its size`,
      );
    }
    for (let start = 0; start < data.length; start += this.chunkBytes) {
      const end = start + this.chunkBytes;
      this.chunk(
        data.subarray(start, end),
        (start === 0 ? flag.first : 0) | (end >= data.length ? flag.last : 0),
      );
    }
  }

  mark(): void {
    this.chunk(Buffer.alloc(0), flag.mark);
  }

  /** The bytes made since the last call. */
  take(): Buffer {
    const bytes = Buffer.concat(this.pending);
    this.pending = [];
    return bytes;
  }

  private chunk(data: Buffer, flags: number): void {
    const header = Buffer.alloc(headerBytes);
    header.writeUInt16LE(data.length, 0);
    header.writeUInt16LE(this.position.previousChunkBytes, 2);
    header.writeUInt8(flags, 4);
    this.pending.push(header, data);
    this.position = {
      offset: this.position.offset + headerBytes + data.length,
      previousChunkBytes: data.length,
    };
  }
}
