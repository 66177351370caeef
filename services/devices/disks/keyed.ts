/** A KSDS is a file of records in the order of their unique keys. */
import { ebcdicOrder, isEbcdic } from '../../../lib/records/alphabets.ts';
import { RecordError, type RecordFormat } from '../../../lib/records/format.ts';
import { numberedFormat, slotKey } from '../../../lib/records/keys.ts';
import type { DataSetRecord } from '../store/records.ts';

/** `order` gives each byte's rank, if that is not its value. */
export type Key = NonNullable<DataSetRecord['key']> & { order?: Uint8Array | undefined };
type Described = Pick<DataSetRecord, 'organization' | 'key' | 'format' | 'ebcdicOrder'>;
type Batches = AsyncIterable<Buffer[]>;

export function isEbcdicOrder(dataSet: Described): boolean {
  return dataSet.ebcdicOrder === true && !isEbcdic(dataSet.format.codePage);
}

/** These two describe the records as the content holds them. An RRDS is kept as a KSDS of numbered records. */
export function storedKeyOf(dataSet: Described): Key | undefined {
  if (dataSet.organization === 'RRDS') return slotKey;
  return dataSet.key && { ...dataSet.key, order: isEbcdicOrder(dataSet) ? ebcdicOrder() : undefined };
}

export function storedFormatOf({ organization, format }: Described): RecordFormat {
  return organization === 'RRDS' ? numberedFormat(format) : format;
}

/** As a reader gets it. */
export function sizeOf({ organization, content, changes }: DataSetRecord): {
  bytes: number;
  records: number;
} {
  const { bytes, records } = changes ?? content;
  return { bytes: organization === 'RRDS' ? bytes - records * slotKey.length : bytes, records };
}

function compare(one: Buffer, other: Buffer, { offset, length, order }: Key): number {
  if (!order) return one.compare(other, offset, offset + length, offset, offset + length);
  for (let at = offset; at < offset + length; at++)
    if (one[at] !== other[at]) return (order[one[at] ?? 0] ?? 0) - (order[other[at] ?? 0] ?? 0);
  return 0;
}

/** EBCDIC's order is one of characters. It would scramble packed and binary numbers, which have control bytes. */
export function requireTextKey(record: Buffer, { offset, length }: Key): void {
  for (let at = offset; at < offset + length; at++) {
    const byte = record[at] ?? 0;
    if (byte > 0 && byte < 0x20)
      throw new RecordError(
        `the key X'${record.toString('hex', offset, offset + length).toUpperCase()}' is no text, and the cluster has ASCII keys in EBCDIC's order: define it with COLLATE(ASCII), or keep its records in EBCDIC`,
      );
  }
}

export async function* inKeyOrder(batches: Batches, key: Key): AsyncGenerator<Buffer[]> {
  let previous: Buffer | undefined;
  let count = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      count++;
      if (record.length < key.offset + key.length)
        throw new RecordError(`record ${count} ends before its key does: lengthen it`);
      if (key.order) requireTextKey(record, key);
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

export function repeatedKey(number: number): RecordError {
  return new RecordError(
    `record ${number} has a key that the cluster already has: remove it, or ask to replace records`,
  );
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
        if (order === 0 && !replace) throw repeatedKey(count);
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
