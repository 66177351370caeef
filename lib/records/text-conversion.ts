/** Between lines of text and a data set's records. Nothing converts unless a user asks for it. */

import { Refusal } from '../platform/refusal.ts';
import { decodeText } from '../text/decode.ts';
import { codePage, textOfRecord } from './code-pages.ts';
import { checkFormat, framed, RecordError, type RecordFormat, recordsOf } from './format.ts';

/** A text is decoded whole, since its encoding shows only in all of it. */
export const convertedBytesMax = 256 * 1024 * 1024;
const batchRecords = 1000;
const kinds = { F: 'FIXED', V: 'VARIABLE', U: 'UNDEFINED', TEXT: 'LINES' } as const;

export function formatOf(given: string, recordBytes: number, page: string | undefined): RecordFormat {
  const kind = Object.entries(kinds).find(([name]) => name === given.toUpperCase().replace(/B$/, ''))?.[1];
  if (!kind)
    throw new Refusal(
      'INVALID_ARGUMENT',
      `"${given.slice(0, 20)}" is not a record format. Use F, V, U or TEXT.`,
    );

  const format = { kind, recordBytes, blockBytes: 0, codePage: page ? codePage(page).name : '' };
  checkFormat(format);
  return format;
}

function atRecord<T>(what: string, number: number, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw error instanceof RecordError
      ? new Refusal('INVALID_ARGUMENT', `${what} ${number}: ${error.message}.`)
      : error;
  }
}

export function* recordsFromText(saved: Buffer, format: RecordFormat): Generator<Buffer> {
  const page = codePage(format.codePage);
  const lines = decodeText(saved).text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  for (let start = 0; start < lines.length; start += batchRecords) {
    const record = (line: string, index: number): Buffer =>
      atRecord('line', start + index + 1, () => framed([page.encode(line)], format, page.blank));
    yield Buffer.concat(lines.slice(start, start + batchRecords).map(record));
  }
}

/** The blanks that pad a fixed record are left out. */
export async function* textFromRecords(
  data: AsyncIterable<Buffer>,
  format: RecordFormat,
): AsyncGenerator<Buffer> {
  const page = codePage(format.codePage || 'UTF-8');
  let number = 0;
  for await (const batch of recordsOf(
    data,
    format.kind === 'BYTES' ? { ...format, kind: 'LINES' } : format,
  )) {
    const lines = batch.map((record) => atRecord('record', ++number, () => textOfRecord(record, page)));
    yield Buffer.from(
      lines.map((line) => `${format.kind === 'FIXED' ? line.replace(/(?<! ) +$/, '') : line}\n`).join(''),
    );
  }
}
