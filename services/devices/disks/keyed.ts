/** A KSDS is a file of records in the order of their unique keys. */
import { RecordError } from '../../../lib/records/format.ts';
import type { DataSetRecord } from '../store/records.ts';

type Key = NonNullable<DataSetRecord['key']>;
type Batches = AsyncIterable<Buffer[]>;

function compare(one: Buffer, other: Buffer, { offset, length }: Key): number {
  return one.compare(other, offset, offset + length, offset, offset + length);
}

export async function* inKeyOrder(batches: Batches, key: Key): AsyncGenerator<Buffer[]> {
  let previous: Buffer | undefined;
  let count = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      count++;
      if (record.length < key.offset + key.length)
        throw new RecordError(`record ${count} ends before its key does: lengthen it`);
      const order = previous ? compare(previous, record, key) : -1;
      if (order === 0)
        throw new RecordError(`record ${count} has the key of the one before it: remove one of them`);
      if (order > 0)
        throw new RecordError(`record ${count} is out of the order of keys: sort the input first`);
      previous = record;
    }
    yield batch;
  }
}

/** Both come in the order of their keys. */
export async function* merged(
  old: Batches,
  added: Batches,
  key: Key,
  replace: boolean,
): AsyncGenerator<Buffer[]> {
  const additions = added[Symbol.asyncIterator]();
  let waiting: Buffer[] = [];
  let [place, count, ended] = [0, 0, false];

  for await (const batch of old) {
    let result: Buffer[] = [];
    for (const record of batch) {
      let order = -1;
      while (order < 0 && !ended) {
        const next = waiting[place];
        if (next === undefined) {
          yield result;
          const more = await additions.next();
          [result, waiting, place, ended] = [[], more.done ? [] : more.value, 0, more.done ?? false];
          continue;
        }

        order = compare(next, record, key);
        if (order > 0) break;
        count++;
        if (order === 0 && !replace)
          throw new RecordError(
            `record ${count} has a key that the cluster already has: remove it, or ask to replace records`,
          );
        result.push(next);
        place++;
      }
      if (order !== 0) result.push(record);
    }
    yield result;
  }

  yield waiting.slice(place);
  for (let more = await additions.next(); !more.done; more = await additions.next()) yield more.value;
}
