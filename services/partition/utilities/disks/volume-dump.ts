/**
 * A volume as one tape file: the signature, a line with the length of the table, the table (a ListDataSetsResponse),
 * and then each data set's bytes in the table's order.
 */
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pieceBytesMax } from '../../../../lib/client/data-sets.ts';
import type { Pieces } from '../../../../lib/client/tapes.ts';
import {
  type DataSet,
  ListDataSetsResponse,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';

const family = 'OPSFRAME VOLUME DUMP ';
const signature = `${family}1\n`;
const lengthDigits = 10;
const headBytes = signature.length + lengthDigits + 1;

/** A data set on its way to another volume. `data` starts afresh at each call. */
export interface Carried {
  readonly dataSet: DataSet;
  data(): Pieces;
}

export async function* dumpOf(carried: readonly Carried[]): AsyncGenerator<Buffer> {
  const dataSets = carried.map(({ dataSet }) => dataSet);
  const table = ListDataSetsResponse.encode({ dataSets, nextPageToken: '' }).finish();
  yield Buffer.from(`${signature}${String(table.length).padStart(lengthDigits, '0')}\n`);
  yield Buffer.from(table);
  for (const { data } of carried) yield* data();
}

export async function isDump(data: Pieces): Promise<boolean> {
  let head = '';
  for await (const piece of data) {
    head += piece.toString('latin1', 0, family.length);
    if (head.length >= family.length) break;
  }
  return head.startsWith(family);
}

const damaged = (): RecordError =>
  new RecordError('the volume dump is damaged or cut short: use another tape');

function tableOf(bytes: Buffer): DataSet[] {
  try {
    return ListDataSetsResponse.decode(bytes).dataSets;
  } catch {
    throw damaged();
  }
}

export async function readDump(path: string): Promise<Carried[]> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const head = (await file.read(Buffer.alloc(headBytes), 0, headBytes, 0)).buffer.toString('latin1');
    if (!head.startsWith(family))
      throw new RecordError('UIN is not a volume dump: correct its TLBL, or write RESTORE FILE');
    if (!head.startsWith(signature))
      throw new RecordError('the volume dump has a newer format: restore it with the release that wrote it');
    const tableBytes = /^\d+\n$/.test(head.slice(signature.length))
      ? Number(head.slice(signature.length))
      : size;
    if (headBytes + tableBytes > size) throw damaged();

    const { buffer } = await file.read(Buffer.alloc(tableBytes), 0, tableBytes, headBytes);
    let offset = headBytes + tableBytes;
    const carried = tableOf(buffer).map((dataSet) => {
      const range = { start: offset, end: offset + dataSet.bytes - 1, highWaterMark: pieceBytesMax };
      offset += dataSet.bytes;
      return { dataSet, data: (): Pieces => (dataSet.bytes > 0 ? createReadStream(path, range) : []) };
    });
    if (offset !== size) throw damaged();
    return carried;
  } finally {
    await file.close();
  }
}
