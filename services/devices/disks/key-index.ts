/**
 * A file that lists a content's records in one order, so that a key is found by binary search. It is worked out from
 * the content when it is first needed. An entry has the record's position, its offset (6 bytes), its length (2), its
 * checksum (4), and the entry's own checksum (4).
 */
import { createHash, randomUUID } from 'node:crypto';
import { closeSync, existsSync, fstatSync, openSync, readSync, rmSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { prefixBytes, RecordError, recordsOf } from '../../../lib/records/format.ts';
import type { KeyOrder } from '../../../lib/records/keys.ts';
import { sortedIndexes } from '../../../lib/records/sorted-indexes.ts';
import type { Contents } from '../store/contents.ts';
import type { DataSetRecord } from '../store/records.ts';
import { storedFormatOf } from './keyed.ts';

const placeBytes = 16;
/** An order other than the cluster's own is sorted in memory. */
const sortedBytesMax = 512 * 1024 * 1024;
const piecesEntries = 20_000;

export interface IndexEntry {
  readonly position: Buffer;
  readonly offset: number;
  readonly length: number;
  readonly checksum: number;
}

/** An ESDS has no key of its own, so a record's offset makes its position unique. */
function positionBytesOf({ organization }: DataSetRecord, order: KeyOrder): number {
  return order.collated.length + (organization === 'ESDS' ? 6 : 0);
}

async function* entriesOf(
  contents: Contents,
  dataSet: DataSetRecord,
  order: KeyOrder,
): AsyncGenerator<Buffer> {
  const format = storedFormatOf(dataSet);
  const positionBytes = positionBytesOf(dataSet, order);
  const entryBytes = positionBytes + placeBytes;
  let offset = 0;

  for await (const batch of recordsOf(contents.read(dataSet), format)) {
    const entries = Buffer.allocUnsafe(batch.length * entryBytes);
    let at = 0;
    for (const record of batch) {
      const start = format.kind === 'FIXED' ? offset : offset + prefixBytes;
      offset = start + record.length;
      if (!order.includes(record.length)) continue;

      order.write(record, 0, entries, at);
      if (dataSet.organization === 'ESDS') entries.writeUIntBE(start, at + order.collated.length, 6);
      const lengthAt = entries.writeUIntBE(start, at + positionBytes, 6);
      const end = entries.writeUInt32BE(crc32(record), entries.writeUInt16BE(record.length, lengthAt));
      at = entries.writeUInt32BE(crc32(entries.subarray(at, end)), end);
    }
    yield entries.subarray(0, at);
  }
}

async function* sorted(
  pieces: AsyncIterable<Buffer>,
  positionBytes: number,
  countMax: number,
): AsyncGenerator<Buffer> {
  const entryBytes = positionBytes + placeBytes;
  const width = Math.ceil(positionBytes / 4) * 4;
  if (countMax * (entryBytes + width) > sortedBytesMax)
    throw new RecordError(
      `an alternate index of this key has at most ${Math.floor(sortedBytesMax / (entryBytes + width))} records: use a shorter key, or SORT`,
    );

  const entries = Buffer.allocUnsafe(countMax * entryBytes);
  let length = 0;
  for await (const piece of pieces) length += piece.copy(entries, length);
  const count = length / entryBytes;
  const keys = Buffer.alloc(count * width);
  for (let index = 0; index < count; index++)
    entries.copy(keys, index * width, index * entryBytes, index * entryBytes + positionBytes);

  const indexes = sortedIndexes(keys, width, count);
  for (let first = 0; first < count; first += piecesEntries) {
    const part = [...indexes.subarray(first, first + piecesEntries)];
    yield Buffer.concat(part.map((index) => entries.subarray(index * entryBytes, (index + 1) * entryBytes)));
  }
}

async function writeWhole(path: string, pieces: AsyncIterable<Buffer>): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const draft = `${path}.${randomUUID()}`;
  const file = await open(draft, 'wx', 0o600);
  try {
    for await (const piece of pieces) await file.writeFile(piece);
    await file.sync();
    await rename(draft, path);
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

export class KeyIndex {
  readonly count: number;
  private readonly path: string;
  private readonly descriptor: number;
  private readonly positionBytes: number;

  private constructor(path: string, positionBytes: number) {
    this.path = path;
    this.descriptor = openSync(path, 'r');
    this.positionBytes = positionBytes;
    this.count = Math.ceil(fstatSync(this.descriptor).size / (positionBytes + placeBytes));
  }

  static async open(
    contents: Contents,
    dataSet: DataSetRecord,
    order: KeyOrder,
    isOwn: boolean,
  ): Promise<KeyIndex> {
    const collation = createHash('sha256').update(order.collated).digest('hex').slice(0, 16);
    const path = join(
      contents.derivedPathOf(dataSet.content.id),
      `${order.key.offset}-${order.key.length}-${collation}`,
    );
    const positionBytes = positionBytesOf(dataSet, order);
    if (!existsSync(path)) {
      const entries = entriesOf(contents, dataSet, order);
      await writeWhole(path, isOwn ? entries : sorted(entries, positionBytes, dataSet.content.records));
    }
    return new KeyIndex(path, positionBytes);
  }

  at(index: number): IndexEntry {
    const { positionBytes } = this;
    const entry = Buffer.allocUnsafe(positionBytes + placeBytes);
    const length = readSync(this.descriptor, entry, 0, entry.length, index * entry.length);
    if (length < entry.length || crc32(entry.subarray(0, -4)) !== entry.readUInt32BE(entry.length - 4)) {
      rmSync(this.path, { force: true });
      throw new Refusal(
        'DATA_LOSS',
        "A cluster's index was damaged, and will be made anew. Run the step again.",
      );
    }
    return {
      position: entry.subarray(0, positionBytes),
      offset: entry.readUIntBE(positionBytes, 6),
      length: entry.readUInt16BE(positionBytes + 6),
      checksum: entry.readUInt32BE(positionBytes + 8),
    };
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
