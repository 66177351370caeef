/** Writing a data set: the old one stays whole until the new data is durable and takes its place in one step. */

import { isDeepStrictEqual } from 'node:util';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { RecordError, type RecordFormat, RecordSplitter, recordsOf } from '../../../lib/records/format.ts';
import { withSlot } from '../../../lib/records/keys.ts';
import type { Devices } from '../store/devices.ts';
import type { Caller } from '../store/ledger.ts';
import { type DataSetRecord, dataSetRecord, etagOf } from '../store/records.ts';
import { changesIn, withoutDeletions } from './changes.ts';
import { ClusterReader } from './cluster-reader.ts';
import { inKeyOrder, type Key, merged, sizeOf, storedFormatOf, storedKeyOf } from './keyed.ts';
import { checkLayout, withStoredLayout } from './layouts.ts';
import { type Output, Placement, type Stored } from './placement.ts';
import { framedPieces, storedRecordsOf } from './reading.ts';
import { fewChanges, roomForChanges, withChanges } from './updating.ts';

/** How much may arrive between two checks that it still fits. */
const spaceCheckBytes = 16 * 1024 * 1024;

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

function requireSameCodePage(from: RecordFormat, to: RecordFormat): void {
  if (from.codePage && to.codePage && codePage(from.codePage).name !== codePage(to.codePage).name)
    throw new RecordError(
      `its text is in ${to.codePage}, and the new records are in ${from.codePage}: convert them first`,
    );
}

/** The records as the data set will hold them, so that a key may lie in a short one's padding. */
async function* reframed(
  data: AsyncIterable<Buffer>,
  from: RecordFormat,
  to: RecordFormat,
): AsyncGenerator<Buffer> {
  if (
    from.kind === 'BYTES' ||
    to.kind === 'BYTES' ||
    (from.kind === to.kind && from.recordBytes === to.recordBytes)
  )
    return yield* data;
  for await (const batch of recordsOf(data, from)) yield* framedPieces(batch, to);
}

/** The records that go into a KSDS or an RRDS, in the form in which it keeps them. */
async function* arriving(
  { contents }: Devices,
  { old, attributes }: Placement,
  output: Output,
  data: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer[]> {
  const { format, organization } = attributes;
  const stored = storedFormatOf(attributes);
  if (output.mode === 'UPDATE') return yield* changesIn(data, stored);
  if (output.numbered) return yield* recordsOf(data, stored);

  const batches = recordsOf(reframed(data, output.format ?? format, format), format);
  if (organization !== 'RRDS' || !old) return yield* batches;

  const highest = await ClusterReader.with(contents, old, (reader) => reader.highestSlot());
  if (output.mode === 'REWRITE' && output.etag !== undefined && highest > sizeOf(old).records)
    throw new RecordError(
      'it has empty slots, which a plain file of its records would close up: update it as a relative file',
    );
  let slot = output.mode === 'APPEND' ? highest : 0;
  for await (const batch of batches) yield batch.map((record) => withSlot(++slot, record));
}

async function* appended(
  kept: AsyncIterable<Buffer> | Buffer[],
  added: AsyncIterable<Buffer>,
  format: RecordFormat,
): AsyncGenerator<Buffer> {
  let lastByte: number | undefined;
  for await (const piece of kept) {
    lastByte = piece.at(-1);
    yield piece;
  }
  if (format.kind === 'LINES' && lastByte !== undefined && lastByte !== 0x0a) yield Buffer.from('\n');
  yield* added;
}

type Keep = (stored: Stored) => Promise<DataSetRecord>;

function storeWhole(
  { contents }: Devices,
  planned: Placement,
  data: AsyncIterable<Buffer>,
  keep: Keep,
): Promise<DataSetRecord> {
  const format = storedFormatOf(planned.attributes);
  const splitter = format.kind === 'BYTES' ? undefined : new RecordSplitter(format);

  async function* checked(): AsyncGenerator<Buffer> {
    let [bytes, checkedBytes] = [0, -spaceCheckBytes];
    for await (const piece of data) {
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
  return contents.write(checked(), (content) =>
    keep({ content: { ...content, records: splitter?.count ?? 0 } }),
  );
}

async function store(
  devices: Devices,
  planned: Placement,
  output: Output,
  data: AsyncIterable<Buffer>,
  keep: Keep,
): Promise<DataSetRecord> {
  const { contents } = devices;
  const { old, attributes } = planned;
  const { format } = attributes;
  const key = storedKeyOf(attributes);
  const adds = output.mode !== 'NEW' && output.mode !== 'REWRITE';
  requireSameCodePage(output.format ?? format, format);
  if (output.numbered && attributes.organization !== 'RRDS')
    throw new RecordError('only an RRDS has numbered records: send them without numbers');
  if (!key || !old) {
    if (output.mode === 'UPDATE')
      throw new RecordError('only a KSDS or an RRDS is updated by key: rewrite it');
    const added = reframed(data, output.format ?? format, format);
    return storeWhole(devices, planned, appended(old && adds ? contents.read(old) : [], added, format), keep);
  }

  const stored = storedFormatOf(attributes);
  const replace = output.mode !== 'APPEND';
  const all = inKeyOrder(arriving(devices, planned, output, data), key);
  const { few, batches } = await fewChanges(all, adds ? roomForChanges(old) : -1);
  if (few) {
    const { data: changed, ...size } = await withChanges(contents, old, few, replace);
    return contents.write([changed], (content) =>
      keep({ content: old.content, changes: { content: { ...content, records: 0 }, ...size } }),
    );
  }

  async function* whole(old: DataSetRecord, key: Key): AsyncGenerator<Buffer> {
    for await (const batch of adds ? merged(storedRecordsOf(contents, old), batches, key, replace) : batches)
      yield* framedPieces(withoutDeletions(batch), stored);
  }
  return storeWhole(devices, planned, whole(old, key), keep);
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
  const { old, attributes } = planned;
  if (attributes.format.codePage) codePage(attributes.format.codePage);
  if (output.layout) checkLayout(output.layout, attributes.format);

  return store(devices, planned, output, data, async (stored) => {
    if (old && old.organization !== 'SD') {
      const draft = { ...old, ...attributes, changes: undefined, ...stored };
      await ClusterReader.with(contents, draft, (reader) => reader.prepareIndexes());
    }
    // What was checked or merged belongs to the data set as it was then.
    const checked = { ...output, etag: etagOf(old) };
    return withStoredLayout(contents, output.layout, (layout) =>
      ledger.change(caller, request, (now) => {
        const placement = new Placement(now, checked);
        if (!isDeepStrictEqual(placement.old?.indexes, old?.indexes))
          throw new Refusal(
            'ABORTED',
            `The indexes of ${attributes.fileId} were changed meanwhile, so nothing was written. Write it again.`,
          );
        return placement.enter({ ...stored, layout });
      }),
    );
  });
}
