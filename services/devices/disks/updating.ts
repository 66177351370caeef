/** A few changes to a KSDS or an RRDS are kept beside its content, so that they do not cost a rewrite of all of it. */
import { prefixBytes } from '../../../lib/records/format.ts';
import type { Contents } from '../store/contents.ts';
import type { DataSetRecord } from '../store/records.ts';
import { framedChanges, isDeletion } from './changes.ts';
import { ClusterReader } from './cluster-reader.ts';
import { repeatedKey } from './keyed.ts';

/** Each reader holds the changes in memory. Past this, or past a quarter of the content, they are merged into it. */
const changeBytesMax = 4 * 1024 * 1024;

export function roomForChanges({ content, changes }: DataSetRecord): number {
  return Math.min(changeBytesMax, content.bytes / 4) - (changes?.content.bytes ?? 0);
}

/** Reads ahead. `few` has all the records if they fit the room, and else `batches` gives them from the start. */
export async function fewChanges(
  all: AsyncGenerator<Buffer[]>,
  roomBytes: number,
): Promise<{ few?: Buffer[]; batches: AsyncIterable<Buffer[]> }> {
  const read: Buffer[][] = [];
  async function* batches(): AsyncGenerator<Buffer[]> {
    yield* read.splice(0);
    yield* all;
  }

  for (let left = roomBytes; left >= 0; ) {
    const next = await all.next();
    if (next.done) return { few: read.flat(), batches: batches() };
    read.push(next.value);
    for (const { length } of next.value) left -= prefixBytes + 1 + length;
  }
  return { batches: batches() };
}

/** The cluster's changes with these added, and its size after them. */
export function withChanges(
  contents: Contents,
  old: DataSetRecord,
  added: readonly Buffer[],
  replace: boolean,
): Promise<{ data: Buffer; bytes: number; records: number }> {
  return ClusterReader.with(contents, old, async (reader) => {
    const order = reader.orderBy();
    const framing = old.format.kind === 'FIXED' ? 0 : prefixBytes;
    const changes = new Map(reader.changes);
    let { bytes, records } = old.changes ?? old.content;

    for (const [index, record] of added.entries()) {
      const [before] = await reader.withKeyOf(record, order, 1);
      if (before && !replace) throw repeatedKey(index + 1);
      if (before) [bytes, records] = [bytes - before.length - framing, records - 1];
      if (!isDeletion(record)) [bytes, records] = [bytes + record.length + framing, records + 1];
      changes.set(reader.identityOf(record), record);
    }
    const sorted = [...changes].sort(([one], [other]) => (one < other ? -1 : 1));
    return { data: framedChanges(sorted.map(([, record]) => record)), bytes, records };
  });
}
