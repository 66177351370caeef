import { z } from 'zod';
import { formatFrom, openDataSet } from '../../../../lib/client/data-sets.ts';
import type { ShownRecord } from '../../../../lib/contracts/web-calls.ts';
import { codePage } from '../../../../lib/records/code-pages.ts';
import { recordsOf } from '../../../../lib/records/format.ts';
import { type Calls, call } from './call.ts';

const shownBytesMax = 4096;
/** A data set without known records is shown in rows of this size. */
const rowBytes = 64;

const wanted = z.object({
  volume: z.string(),
  fileId: z.string(),
  first: z.int().positive(),
  count: z.int().min(1).max(200),
  codePage: z.string(),
});

async function* rowsOf(data: AsyncIterable<Buffer>): AsyncGenerator<Buffer[]> {
  let rest = Buffer.alloc(0);
  for await (const piece of data) {
    const bytes = Buffer.concat([rest, piece]);
    const count = Math.floor(bytes.length / rowBytes);
    yield Array.from({ length: count }, (_, row) => bytes.subarray(row * rowBytes, (row + 1) * rowBytes));
    rest = bytes.subarray(count * rowBytes);
  }
  if (rest.length > 0) yield [rest];
}

/** What is no text in the code page is shown as a dot. */
function shown(record: Buffer, page: ReturnType<typeof codePage>): ShownRecord {
  const bytes = record.subarray(0, shownBytesMax);
  const text = page.name === 'UTF-8' ? bytes.toString() : page.decode(bytes);
  return { length: record.length, bytes, text: text.replace(/[\p{Cc}\ufffd]/gu, '·') };
}

export const dataSetCalls: Calls<'readRecords'> = {
  readRecords: call(wanted, async ({ first, count, codePage: given, ...name }, { backends, calling }) => {
    const { dataSet, data } = await openDataSet(backends.disks, name, calling);
    const format = formatFrom(dataSet.format);
    const page = codePage(given || format.codePage || 'UTF-8');
    const isBytes = format.kind === 'BYTES';
    const records: ShownRecord[] = [];
    let skipped = first - 1;
    for await (const batch of isBytes ? rowsOf(data) : recordsOf(data, format)) {
      records.push(
        ...batch.slice(skipped, skipped + count - records.length).map((each) => shown(each, page)),
      );
      skipped = Math.max(skipped - batch.length, 0);
      if (records.length === count) break;
    }
    return { records, total: isBytes ? Math.ceil(dataSet.bytes / rowBytes) : dataSet.records };
  }),
};
