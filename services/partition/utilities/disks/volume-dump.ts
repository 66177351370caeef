/**
 * Data sets as one file, for FCOPY and IDCAMS: the signature, a line with the length of the table, and the table (a
 * ListDataSetsResponse). In the table's order follow each data set's bytes, those of an RRDS numbered. Since format 2,
 * a data set that has a layout starts with that, behind a line with its length.
 */
import { createReadStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { pieceBytesMax } from '../../../../lib/client/data-sets.ts';
import type { Pieces } from '../../../../lib/client/tapes.ts';
import {
  type DataSet,
  Layout,
  ListDataSetsResponse,
  Organization,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import { slotKey } from '../../../../lib/records/keys.ts';

const family = 'OPSFRAME VOLUME DUMP ';
const signatures = [`${family}1\n`, `${family}2\n`];
const signature = `${family}2\n`;
const lengthDigits = 10;

/** A data set on its way to another volume. `data` starts afresh at each call. */
export interface Carried {
  readonly dataSet: DataSet;
  readonly layout?: Layout | undefined;
  data(): Pieces;
}

function section(bytes: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(`${String(bytes.length).padStart(lengthDigits, '0')}\n`), bytes]);
}

export async function* dumpOf(carried: readonly Carried[]): AsyncGenerator<Buffer> {
  const dataSets = carried.map(({ dataSet, layout }) => ({ ...dataSet, hasLayout: layout !== undefined }));
  yield Buffer.from(signature);
  yield section(ListDataSetsResponse.encode({ dataSets, nextPageToken: '' }).finish());
  for (const { layout, data } of carried) {
    if (layout) yield section(Layout.encode(layout).finish());
    yield* data();
  }
}

export async function isDump(data: Pieces): Promise<boolean> {
  let head = '';
  for await (const piece of data) {
    head += piece.toString('latin1', 0, family.length);
    if (head.length >= family.length) break;
  }
  return head.startsWith(family);
}

const damaged = (): RecordError => new RecordError('the dump is damaged or cut short: use another copy');

class DumpReader {
  offset = 0;
  private readonly file: FileHandle;
  private readonly size: number;

  constructor(file: FileHandle, size: number) {
    this.file = file;
    this.size = size;
  }

  async bytes(count: number): Promise<Buffer> {
    if (this.offset + count > this.size) throw damaged();
    const { buffer } = await this.file.read(Buffer.alloc(count), 0, count, this.offset);
    this.offset += count;
    return buffer;
  }

  async section<T>(decode: (bytes: Buffer) => T): Promise<T> {
    const line = (await this.bytes(lengthDigits + 1)).toString('latin1');
    if (!/^\d+\n$/.test(line)) throw damaged();
    const bytes = await this.bytes(Number(line));
    try {
      return decode(bytes);
    } catch {
      throw damaged();
    }
  }
}

/** `ifForeign` is the fault of a file that is no dump. */
export async function readDump(
  path: string,
  ifForeign = 'UIN is not a volume dump: correct its TLBL, or write RESTORE FILE',
): Promise<Carried[]> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const reader = new DumpReader(file, size);
    const head = (await reader.bytes(Math.min(signature.length, size))).toString('latin1');
    if (!head.startsWith(family)) throw new RecordError(ifForeign);
    if (!signatures.includes(head))
      throw new RecordError('the dump has a newer format: restore it with the release that wrote it');

    const carried: Carried[] = [];
    for (const dataSet of (await reader.section(ListDataSetsResponse.decode)).dataSets) {
      const isOld = head !== signature;
      const layout = dataSet.hasLayout && !isOld ? await reader.section(Layout.decode) : undefined;
      const slotBytes = dataSet.organization === Organization.RRDS ? dataSet.records * slotKey.length : 0;
      const bytes = dataSet.bytes + slotBytes;
      const range = { start: reader.offset, end: reader.offset + bytes - 1, highWaterMark: pieceBytesMax };
      reader.offset += bytes;
      carried.push({
        // Format 1 is from when every cluster could be emptied.
        dataSet: isOld ? { ...dataSet, reusable: true } : dataSet,
        layout,
        data: (): Pieces => (bytes > 0 ? createReadStream(path, range) : []),
      });
    }
    if (reader.offset !== size) throw damaged();
    return carried;
  } finally {
    await file.close();
  }
}
