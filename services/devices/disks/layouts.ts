/** A data set's layout (its copybook and rules), and its records divided by one. */
import { z } from 'zod';
import type {
  Layout,
  ReadFieldsRequest,
  RecordFields,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { FieldReader, formatUnder } from '../../../lib/records/copybook/fields.ts';
import { type LayoutText, readLayout } from '../../../lib/records/copybook/layout.ts';
import { RecordError, type RecordFormat, recordsOf } from '../../../lib/records/format.ts';
import type { Contents } from '../store/contents.ts';
import type { Content, DataSetRecord } from '../store/records.ts';
import { dataOf } from './reading.ts';
import type { Entry } from './vtoc.ts';

const pageFieldsMax = 20_000;
const pageBytesMax = 1024 * 1024;
const storedLayout = z.object({ copybook: z.string(), rules: z.array(z.string()) });

export function checkLayout(text: LayoutText, format: RecordFormat): void {
  formatUnder(readLayout(text), format);
}

/** Stores the layout, if there is one, and lets `keep` enter it. */
export function withStoredLayout<T>(
  contents: Contents,
  text: LayoutText | undefined,
  keep: (layout: Content | undefined) => Promise<T>,
): Promise<T> {
  if (!text?.copybook) return keep(undefined);
  const json = Buffer.from(JSON.stringify({ copybook: text.copybook, rules: text.rules }));
  return contents.write([json], (content) => keep({ ...content, records: 0 }));
}

export async function layoutOf(
  contents: Contents,
  dataSet: DataSetRecord,
  ifMissing: 'NOT_FOUND' | 'FAILED_PRECONDITION',
): Promise<Layout> {
  if (!dataSet.layout)
    throw new Refusal(
      ifMissing,
      `${dataSet.fileId} has no layout. Give a copybook, or store one with opsframe dataset layout.`,
      {
        reason: 'LAYOUT_MISSING',
      },
    );
  const pieces: Buffer[] = [];
  for await (const piece of contents.read({ ...dataSet, content: dataSet.layout })) pieces.push(piece);
  return storedLayout.parse(JSON.parse(Buffer.concat(pieces).toString()));
}

function fieldsOf(reader: FieldReader, record: Buffer, number: number): RecordFields {
  try {
    return { number, fields: reader.read(record), fault: '' };
  } catch (error) {
    if (!(error instanceof RecordError)) throw error;
    return { number, fields: [], fault: error.message };
  }
}

export async function fieldsPage(
  contents: Contents,
  entry: Entry,
  request: ReadFieldsRequest,
): Promise<{ records: RecordFields[]; next: number }> {
  const layout = readLayout(
    request.layout ?? (await layoutOf(contents, entry.dataSet, 'FAILED_PRECONDITION')),
  );
  const format = formatUnder(layout, entry.dataSet.format);
  const reader = new FieldReader(layout, format);
  const size = pageSizeOf(request.pageSize);
  const records: RecordFields[] = [];
  let [number, fields, bytes] = [0, 0, 0];

  for await (const batch of recordsOf(dataOf(contents, entry), format)) {
    for (const record of batch) {
      if (++number < request.first) continue;
      if (records.length >= size || fields >= pageFieldsMax || bytes >= pageBytesMax)
        return { records, next: number };
      const read = fieldsOf(reader, record, number);
      records.push(read);
      fields += read.fields.length;
      bytes += record.length;
    }
  }
  return { records, next: 0 };
}
