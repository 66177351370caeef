// Lines of text to records and back.

import { type CodePage, textOfRecord } from '../../lib/records/code-pages.ts';
import { RecordError } from '../../lib/records/format.ts';
import { Blocker, formatOf, type Layout } from '../../lib/records/tape/index.ts';
import { Failure, messageOf } from '../../lib/terminal/failure.ts';
import { decodeText, NotTextError } from '../../lib/text/decode.ts';
import { gathered, type Limit } from '../input.ts';

/** Text is read whole, since its encoding is known only from all of it. */
const textBytesMax = 128 * 1024 * 1024;
const batchLines = 256;

function textLimit(name: string): Limit {
  const refusal = `${name} is over the ${textBytesMax / 2 ** 20} MiB that --text converts. Split it, or import it as binary records.`;
  return { bytesMax: textBytesMax, refusal };
}

export function checkTextSize(bytes: number, name: string): void {
  if (bytes > textBytesMax) throw new Failure(textLimit(name).refusal);
}

async function wholeText(data: AsyncIterable<Buffer>, name: string): Promise<string> {
  try {
    return decodeText(await gathered(data, textLimit(name))).text;
  } catch (error) {
    throw error instanceof NotTextError
      ? new Failure(`${name}: ${error.message}, or import it as binary.`)
      : error;
  }
}

/** Not a pattern, which would take quadratic time on a long run of blanks. */
function withoutPadding(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ') end--;
  return line.slice(0, end);
}

function recordOfLine(line: string, layout: Layout, page: CodePage, most: number): Buffer {
  const fixed = layout.letter === 'F';
  const control = line.search(/[^\P{Cc}\t\f]/u);
  if (control >= 0) throw new RecordError(`column ${control + 1} holds a control character: remove it`);

  // A code page has an accented letter as one character. A block, and so a U record, cannot be empty.
  const composed = page.name === 'UTF-8' ? line : line.normalize('NFC');
  const text = fixed ? withoutPadding(composed) : composed || (layout.letter === 'U' ? ' ' : '');
  const bytes = text.length > most ? undefined : page.encode(text);
  if (!bytes || bytes.length > most) {
    throw new RecordError(
      `the line is longer than a record's ${most} bytes: give a greater --lrecl, or --recfm VB`,
    );
  }
  return fixed ? Buffer.concat([bytes], most).fill(page.blank, bytes.length) : bytes;
}

export async function* blocksOfText(
  data: AsyncIterable<Buffer>,
  name: string,
  layout: Layout,
  page: CodePage,
): AsyncGenerator<Buffer[]> {
  const blocker = new Blocker(layout);
  const { recordBytes } = formatOf(layout);
  const text = await wholeText(data, name);

  for (let start = 0, number = 1; start < text.length; number++) {
    const lineFeed = text.indexOf('\n', start);
    const end = lineFeed < 0 ? text.length : lineFeed;
    try {
      blocker.add(recordOfLine(text.slice(start, end), layout, page, recordBytes));
    } catch (error) {
      throw new Failure(`${name}:${number}: ${messageOf(error)}.`);
    }
    if (number % batchLines === 0) yield blocker.take();
    start = end + 1;
  }
  blocker.close();
  yield blocker.take();
}

/** `before` counts the records that came before these. */
export function linesOfRecords(records: Buffer[], before: number, layout: Layout, page: CodePage): Buffer {
  const lines = records.map((record, index) => {
    try {
      const line = textOfRecord(record, page);
      return `${layout.letter === 'F' ? withoutPadding(line) : line}\n`;
    } catch (error) {
      throw new Failure(`record ${before + index + 1}: ${messageOf(error)}.`);
    }
  });
  return Buffer.from(lines.join(''));
}
