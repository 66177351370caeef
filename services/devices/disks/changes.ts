/** Records that are put into a cluster or deleted from it, as WRITE_MODE_UPDATE sends them and as they are kept. */
import {
  framed,
  RecordError,
  type RecordFormat,
  recordsOf,
  unknownFormat,
} from '../../../lib/records/format.ts';

const changeFormat: RecordFormat = { ...unknownFormat, kind: 'VARIABLE' };
const [putMark, deleteMark] = ['P'.charCodeAt(0), 'D'.charCodeAt(0)];

/** A deletion travels among the records, so that one merge serves for both. */
const deletions = new WeakSet<Buffer>();

export function isDeletion(record: Buffer): boolean {
  return deletions.has(record);
}

export function withoutDeletions(records: Buffer[]): Buffer[] {
  return records.filter((record) => !deletions.has(record));
}

export async function* changesIn(
  data: AsyncIterable<Buffer>,
  { kind, recordBytes }: RecordFormat,
): AsyncGenerator<Buffer[]> {
  for await (const batch of recordsOf(data, changeFormat)) {
    yield batch.map((change) => {
      const record = change.subarray(1);
      if (change[0] === deleteMark) deletions.add(record);
      else if (change[0] !== putMark)
        throw new RecordError('a change starts with neither P nor D: add the letter');
      else if (record.length > recordBytes || (kind === 'FIXED' && record.length < recordBytes))
        throw new RecordError(
          `a record of ${record.length} bytes does not fit the cluster's ${recordBytes}: correct it`,
        );
      return record;
    });
  }
}

export function framedChanges(records: readonly Buffer[]): Buffer {
  const marked = records.map((record) =>
    Buffer.concat([Buffer.of(isDeletion(record) ? deleteMark : putMark), record]),
  );
  return framed(marked, changeFormat);
}
