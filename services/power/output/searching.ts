import { Refusal } from '../../../lib/platform/refusal.ts';
import { advance, defaultLinesPerPage, startPosition } from '../../../lib/text/pages.ts';
import type { Spool } from '../queue/spool.ts';
import type { EntryRecord } from '../store/records.ts';
import { readSegment } from './segments.ts';

const lineBytesMax = 64 * 1024;
const shownBytesMax = 1024;
const lineFeed = 0x0a;

export interface Hit {
  readonly line: number;
  readonly page: number;
  readonly data: Buffer;
}

/** Output is bytes, so each spelling of a letter is sought as its UTF-8 bytes. It has no repetition to backtrack over. */
function patternOf(text: string, matchCase: boolean): RegExp {
  if (text === '' || text.length > 1000 || text.includes('\n')) {
    throw new Refusal('INVALID_ARGUMENT', 'The text to search for is one line of 1 to 1,000 characters.');
  }
  const escaped = (spelling: string): string => Buffer.from(spelling).toString('hex').replace(/../g, '\\x$&');
  const letters = [...text].map((letter) => {
    const spellings = new Set(matchCase ? [letter] : [letter, letter.toLowerCase(), letter.toUpperCase()]);
    return `(?:${[...spellings].map(escaped).join('|')})`;
  });
  return new RegExp(letters.join(''), 'g');
}

/** The segment in blocks that end with a line, apart from the pieces of an overlong one. */
async function* blocksOf(spool: Spool, entry: EntryRecord): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const data of readSegment(spool, entry)) {
    const bytes = Buffer.concat([rest, data]);
    const whole = bytes.lastIndexOf(lineFeed) + 1;
    const end = bytes.length - whole > lineBytesMax ? bytes.length : whole;
    rest = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield rest;
}

/** Each line that holds the text, once. Lines and pages count on through the segments. */
export async function* search(
  spool: Spool,
  entries: readonly EntryRecord[],
  text: string,
  matchCase: boolean,
  signal: AbortSignal,
): AsyncGenerator<Hit> {
  const pattern = patternOf(text, matchCase);
  const passed = { lines: 0, pages: 0 };
  let lastLine = 0;

  for (const entry of entries) {
    const { linesPerPage = defaultLinesPerPage } = entry;
    let position = startPosition;
    for await (const block of blocksOf(spool, entry)) {
      signal.throwIfAborted();
      let counted = 0;
      for (const { index } of block.toString('latin1').matchAll(pattern)) {
        position = advance(position, block.subarray(counted, index + 1), linesPerPage);
        counted = index + 1;
        const line = passed.lines + position.lines + 1;
        if (line === lastLine) continue;

        lastLine = line;
        const start = block.lastIndexOf(lineFeed, index) + 1;
        const end = block.indexOf(lineFeed, index);
        const data = block.subarray(start, Math.min(end < 0 ? block.length : end, start + shownBytesMax));
        yield { line, page: passed.pages + position.pages, data };
      }
      position = advance(position, block.subarray(counted), linesPerPage);
    }
    passed.lines += entry.records;
    passed.pages += entry.pages ?? 0;
  }
}
