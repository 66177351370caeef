// A job's listing as lines of text, for a screen of either kind.
import { isUtf8 } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';
import { ReadOutputRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { isRefusal } from '../../lib/platform/refusal.ts';
import type { CallOptions } from '../../lib/platform/rpc/client.ts';
import { decodeWindows1252 } from '../../lib/text/code-pages.ts';
import { countLines } from '../../lib/text/line-count.ts';
import type { Backends } from './backends.ts';

const lineBytesMax = 2000;
const lineFeed = 0x0a;

export interface Listing {
  readonly number: number;
  /** Default: all those of the latest run. */
  readonly segment?: number;
  readonly punch?: boolean;
}

function textOf(bytes: Buffer): string {
  // A cut may have split the last character.
  const isWhole =
    isUtf8(bytes) ||
    (bytes.length === lineBytesMax && [1, 2, 3].some((cut) => isUtf8(bytes.subarray(0, -cut))));
  const text = stripVTControlCharacters(isWhole ? bytes.toString() : decodeWindows1252(bytes));
  return text.replace(/\r$/, '') + (bytes.length === lineBytesMax ? '…' : '');
}

/** A long line is cut, and escape codes, such as those for colours, are left out. Past the end there are none. */
export async function linesOf(
  { power }: Backends,
  listing: Listing,
  first: number,
  count: number,
  calling: CallOptions,
): Promise<string[]> {
  const lines: string[] = [];
  let line = Buffer.alloc(0);
  try {
    const request = ReadOutputRequest.create({
      ...listing,
      part: { $case: 'lines', value: { first, count } },
    });
    for await (const { data } of power.readOutput(request, calling)) {
      for (let start = 0; start < data.length; ) {
        const found = data.indexOf(lineFeed, start);
        const end = found < 0 ? data.length : found;
        line = Buffer.concat([line, data.subarray(start, Math.min(end, start + lineBytesMax - line.length))]);
        start = end + 1;
        if (found < 0) break;
        lines.push(textOf(line));
        line = Buffer.alloc(0);
      }
    }
  } catch (error) {
    if (!isRefusal(error, 'OUT_OF_RANGE')) throw error;
  }
  return line.length > 0 ? [...lines, textOf(line)] : lines;
}

export async function firstLineOfPage(
  { power }: Backends,
  listing: Listing,
  page: number,
  calling: CallOptions,
): Promise<number> {
  let line = 1;
  if (page <= 1) return line;
  const request = ReadOutputRequest.create({
    ...listing,
    part: { $case: 'pages', value: { first: 1, count: page - 1 } },
  });
  for await (const { data } of power.readOutput(request, calling)) line += countLines(data);
  return line;
}
