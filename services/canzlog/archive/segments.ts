// The archive is a directory, and all that is known of a segment is in its name. So one rename makes it, whole.
//   FIRST-LAST_EARLIEST-LATEST_STREAM-STORED_CRC.parquet
// STREAM is the stream's own number for the last message, and STORED when the stream stored that. An empty file that
// ends in .lost stands for messages that were overwritten, and one in .expired marks how far retention has got.
import { createReadStream } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { syncPath } from '../../../lib/platform/host-files.ts';
import { requireKnownFormat } from '../../../lib/platform/store/checks.ts';

const archiveFormat = 1;
const nameForm = /^(\d+)-(\d+)_(\d+)-(\d+)_(\d+)-(\d+)_([\da-f]{8})\.(parquet|lost|expired)$/;

export interface Span {
  readonly first: number;
  readonly last: number;
  /** The least and the greatest time of its messages. */
  readonly earliest: number;
  readonly latest: number;
  readonly streamLast: number;
  readonly storedAt: number;
}

export interface Segment extends Span {
  readonly name: string;
  readonly kind: string;
  readonly checksum: number;
}

export const countIn = ({ first, last }: Pick<Span, 'first' | 'last'>): number => last - first + 1;

function segmentOf(name: string): Segment | [] {
  const [fits, ...parts] = nameForm.exec(name) ?? [];
  const [first = 0, last = 0, earliest = 0, latest = 0, streamLast = 0, storedAt = 0] = parts.map(Number);
  const checksum = Number.parseInt(parts[6] ?? '', 16);
  return fits
    ? { name, kind: parts[7] ?? '', first, last, earliest, latest, streamLast, storedAt, checksum }
    : [];
}

async function checksumOf(path: string): Promise<number> {
  let checksum = 0;
  for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 }))
    checksum = crc32(piece, checksum);
  return checksum;
}

export class Segments {
  readonly directory: string;
  /** By name: the state of the file when it was last checked. */
  private readonly checked = new Map<string, { state: string; isSound: Promise<boolean> }>();
  private listed: { names: string; segments: Segment[]; covered: Segment[] } | undefined;

  constructor(directory: string) {
    this.directory = directory;
  }

  async open(): Promise<void> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    const stored = await readFile(this.path('format'), 'utf8').catch(() => '');
    if (!stored) await writeFile(this.path('format'), `${archiveFormat}\n`);
    requireKnownFormat(`The archive ${this.directory}`, Number(stored), archiveFormat);
  }

  path(name: string): string {
    return join(this.directory, name);
  }

  /** In order. `covered` are those that a merged segment holds too, as they are until the merge has removed them. */
  async list(): Promise<{ segments: Segment[]; covered: Segment[] }> {
    const all = await readdir(this.directory);
    const names = all.join('/');
    if (this.listed?.names === names) return this.listed;

    const listed: NonNullable<typeof this.listed> = { names, segments: [], covered: [] };
    for (const segment of all
      .flatMap(segmentOf)
      .sort((one, other) => one.first - other.first || other.last - one.last))
      listed[segment.last <= (listed.segments.at(-1)?.last ?? 0) ? 'covered' : 'segments'].push(segment);
    this.listed = listed;
    return listed;
  }

  /** Reads the whole file once, and again only if it has been touched. Throws if it is gone. */
  async isSound({ name, checksum }: Segment): Promise<boolean> {
    const { size, mtimeMs } = await stat(this.path(name));
    const state = `${size} ${mtimeMs}`;
    const known = this.checked.get(name);
    if (known?.state === state) return known.isSound;
    const isSound = checksumOf(this.path(name)).then((found) => found === checksum);
    this.checked.set(name, { state, isSound });
    isSound.catch(() => this.checked.delete(name));
    return isSound;
  }

  /** 0 for one that has just been merged away. */
  async bytesOf({ name }: Segment): Promise<number> {
    return (await stat(this.path(name)).catch(() => undefined))?.size ?? 0;
  }

  /** Gives a finished draft its name, once it is on disk. */
  async add(draft: string, span: Span, kind: 'parquet' | 'lost' | 'expired'): Promise<string> {
    const { first, last, earliest, latest, streamLast, storedAt } = span;
    const [from, to] = [first, last].map((number) => String(number).padStart(12, '0'));
    const checksum = (await checksumOf(draft)).toString(16).padStart(8, '0');
    await syncPath(draft);
    const name = `${from}-${to}_${earliest}-${latest}_${streamLast}-${storedAt}_${checksum}.${kind}`;
    await rename(draft, this.path(name));
    await syncPath(this.directory);
    return name;
  }

  async remove({ name }: Pick<Segment, 'name'>): Promise<void> {
    this.checked.delete(name);
    await rm(this.path(name), { force: true });
  }
}
