/** Reading a data set, or a cluster through a path, from its start to its end. */
import { Refusal } from '../../../lib/platform/refusal.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { framed, RecordError, type RecordFormat, recordsOf } from '../../../lib/records/format.ts';
import { type Key, slotKey } from '../../../lib/records/keys.ts';
import type { Contents } from '../store/contents.ts';
import type { DataSetRecord } from '../store/records.ts';
import { changesIn, withoutDeletions } from './changes.ts';
import { ClusterReader, fromStart } from './cluster-reader.ts';
import { isEbcdicOrder, merged, requireTextKey, storedFormatOf, storedKeyOf } from './keyed.ts';
import type { Entry } from './vtoc.ts';

const framedBytesMax = 1024 * 1024;
const batchRecords = 1000;

/** Padding or merging can make a batch much larger than a message may be. */
export function* framedPieces(batch: Buffer[], format: RecordFormat): Generator<Buffer> {
  const { blank } = codePage(format.codePage || 'UTF-8');
  let [start, bytes] = [0, 0];
  for (const [index, { length }] of batch.entries()) {
    bytes += format.kind === 'FIXED' ? format.recordBytes : length + 4;
    if (bytes < framedBytesMax && index < batch.length - 1) continue;
    yield framed(batch.slice(start, index + 1), format, blank);
    [start, bytes] = [index + 1, 0];
  }
}

/** A cluster's records with its changes worked in. */
export async function* storedRecordsOf(contents: Contents, dataSet: DataSetRecord): AsyncGenerator<Buffer[]> {
  const [format, key] = [storedFormatOf(dataSet), storedKeyOf(dataSet)];
  const records = recordsOf(contents.read(dataSet), format);
  if (!dataSet.changes || !key) return yield* records;

  const changes = changesIn(contents.read({ ...dataSet, content: dataSet.changes.content }), format);
  for await (const batch of merged(records, changes, key, true)) yield withoutDeletions(batch);
}

async function* byIndex(contents: Contents, dataSet: DataSetRecord, key: Key): AsyncGenerator<Buffer[]> {
  const reader = await ClusterReader.open(contents, dataSet);
  try {
    const batch: Buffer[] = [];
    const isCollated = isEbcdicOrder(dataSet);
    for await (const { record } of reader.records(reader.orderBy(key), fromStart)) {
      if (isCollated) requireTextKey(record, key);
      if (batch.push(record) === batchRecords) yield batch.splice(0);
    }
    yield batch;
  } catch (error) {
    throw error instanceof RecordError
      ? new Refusal('FAILED_PRECONDITION', `${dataSet.fileId}: ${error.message}.`)
      : error;
  } finally {
    reader.close();
  }
}

export function dataOf(
  contents: Contents,
  { kind, name, dataSet, index }: Entry,
  numbered = false,
): AsyncIterable<Buffer> {
  if (kind === 'AIX')
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${name} is an alternate index. Define a path through it, and read that.`,
    );
  if (index && !index.built)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${index.name}, the index of ${name}, is not built. Run BLDINDEX for it.`,
    );

  const dropsSlots = dataSet.organization === 'RRDS' && !numbered;
  if (!index && !dropsSlots && !dataSet.changes) return contents.read(dataSet);

  async function* pieces(): AsyncGenerator<Buffer> {
    for await (const batch of index
      ? byIndex(contents, dataSet, index.key)
      : storedRecordsOf(contents, dataSet)) {
      if (dropsSlots)
        yield* framedPieces(
          batch.map((record) => record.subarray(slotKey.length)),
          dataSet.format,
        );
      else yield* framedPieces(batch, storedFormatOf(dataSet));
    }
  }
  return pieces();
}
