/** Writing a data set: the old one stays whole until the new data is durable and takes its place in one step. */

import { Refusal } from '../../../lib/platform/refusal.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import {
  framed,
  RecordError,
  type RecordFormat,
  RecordSplitter,
  recordsOf,
} from '../../../lib/records/format.ts';
import type { Devices } from '../store/devices.ts';
import type { Caller } from '../store/ledger.ts';
import { type DataSetRecord, dataSetRecord } from '../store/records.ts';
import { inKeyOrder, merged } from './keyed.ts';
import { type Output, Placement } from './placement.ts';

/** How much may arrive between two checks that it still fits. */
const spaceCheckBytes = 16 * 1024 * 1024;
/** Padding can make a batch of short records very much larger. */
const framedBytesMax = 1024 * 1024;

/** Turns a fault of the data or its format into a refusal. */
export async function aboutFile<T>(fileId: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof RecordError
      ? new Refusal('INVALID_ARGUMENT', `${fileId.slice(0, 44)}: ${error.message}.`)
      : error;
  }
}

function* framedPieces(batch: Buffer[], format: RecordFormat): Generator<Buffer> {
  const count = format.kind === 'FIXED' ? Math.ceil(framedBytesMax / format.recordBytes) : batch.length;
  const { blank } = codePage(format.codePage || 'UTF-8');
  for (let start = 0; start < batch.length; start += count)
    yield framed(batch.slice(start, start + count), format, blank);
}

/** The records as the data set will hold them, so that a key may lie in a short one's padding. */
async function* reframed(
  data: AsyncIterable<Buffer>,
  from: RecordFormat,
  to: RecordFormat,
): AsyncGenerator<Buffer> {
  if (from.codePage && to.codePage && codePage(from.codePage).name !== codePage(to.codePage).name)
    throw new RecordError(
      `its text is in ${to.codePage}, and the new records are in ${from.codePage}: convert them first`,
    );
  if (
    from.kind === 'BYTES' ||
    to.kind === 'BYTES' ||
    (from.kind === to.kind && from.recordBytes === to.recordBytes)
  )
    return yield* data;
  for await (const batch of recordsOf(data, from)) yield* framedPieces(batch, to);
}

/** All that the data set is to hold. */
async function* wholeData(
  { contents }: Devices,
  { old, attributes }: Placement,
  output: Output,
  data: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  const { format, key } = attributes;
  const added = reframed(data, output.format ?? format, format);
  const kept = old && (output.mode === 'APPEND' || output.mode === 'MERGE') ? contents.read(old) : [];

  if (key) {
    const records = merged(
      recordsOf(kept, format),
      inKeyOrder(recordsOf(added, format), key),
      key,
      output.mode === 'MERGE',
    );
    for await (const batch of records) yield* framedPieces(batch, format);
    return;
  }

  let lastByte: number | undefined;
  for await (const piece of kept) {
    lastByte = piece.at(-1);
    yield piece;
  }
  if (format.kind === 'LINES' && lastByte !== undefined && lastByte !== 0x0a) yield Buffer.from('\n');
  yield* added;
}

export async function writeDataSet(
  devices: Devices,
  caller: Caller,
  requestId: string,
  output: Output,
  data: AsyncIterable<Buffer>,
): Promise<DataSetRecord> {
  const { ledger, contents } = devices;
  const request = { operation: 'write', id: requestId, answer: dataSetRecord };
  const floor = await ledger.read(caller);
  const earlier = await ledger.recall(caller, request);
  if (earlier) return earlier;

  const planned = new Placement(floor, output);
  planned.requireNoConflict();
  const { format } = planned.attributes;
  if (format.codePage) codePage(format.codePage);
  const splitter = format.kind === 'BYTES' ? undefined : new RecordSplitter(format);

  async function* checked(): AsyncGenerator<Buffer> {
    let [bytes, checkedBytes] = [0, -spaceCheckBytes];
    for await (const piece of wholeData(devices, planned, output, data)) {
      bytes += piece.length;
      if (bytes - checkedBytes >= spaceCheckBytes) {
        planned.spaceFor(bytes);
        checkedBytes = bytes;
      }
      splitter?.scan(piece, () => undefined);
      yield piece;
    }
    splitter?.end();
  }

  // What was checked or merged belongs to the data set as it was then.
  const etag = planned.old?.content.id ?? '';
  return contents.write(checked(), (content) =>
    ledger.change(caller, request, (now) =>
      new Placement(now, { ...output, etag }).enter({ ...content, records: splitter?.count ?? 0 }),
    ),
  );
}
