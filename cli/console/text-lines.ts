/** The lines of a file or a pipe, in whatever encoding it was saved. */

import { isUtf8 } from 'node:buffer';
import { createReadStream, fstatSync, statSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { Failure } from '../../lib/terminal/failure.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { bytesIn, gathered, labelOf, limitOf, whyUnread } from '../input.ts';

const wholeLimit = limitOf(64, 'convert it to UTF-8');
const lineBytesMax = 16 * 1024;

const linesOf = (text: string): string[] =>
  stripVTControlCharacters(text)
    .split(/\r\n|\r|\n/)
    .map((line) => line.replaceAll('\x1a', '').trimEnd())
    .filter((line) => line !== '');

/** A log may mix encodings, so each line is judged by itself. */
function decodedLines(bytes: Buffer): string[] {
  if (isUtf8(bytes)) return linesOf(bytes.toString().replace(/^\uFEFF/, ''));
  return bytes
    .toString('latin1')
    .split(/[\r\n]/)
    .flatMap((line) => {
      const own = Buffer.from(line, 'latin1');
      return linesOf(isUtf8(own) ? own.toString() : line);
    });
}

/** A few stray bytes, as a crash leaves them in a log, do not make it a binary file. */
function wholeLines(bytes: Buffer): string[] {
  try {
    return linesOf(decodeText(bytes).text);
  } catch (error) {
    const lines = decodedLines(bytes);
    if (
      lines.filter((line) => /[^\P{Cc}\t]/u.test(line)).length > Math.max(lines.length / 10, 1) ||
      lines.length < 2
    )
      throw error;
    return lines;
  }
}

async function* streamed(source: AsyncIterableIterator<Buffer>): AsyncGenerator<string[]> {
  let rest: Buffer = Buffer.alloc(0);
  let isFirst = true;
  for await (const chunk of source) {
    // UTF-16 cannot be cut at a byte, so all of it is read first.
    if (isFirst && /^(fffe|feff)/.test(chunk.toString('hex', 0, 2)))
      return yield wholeLines(Buffer.concat([chunk, await gathered(source, wholeLimit)]));
    isFirst = false;
    const end = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r')) + 1;
    if (end > 0) yield decodedLines(Buffer.concat([rest, chunk.subarray(0, end)]));
    rest = (end > 0 ? chunk.subarray(end) : Buffer.concat([rest, chunk])).subarray(0, lineBytesMax);
  }
  yield decodedLines(rest);
}

/** In batches, as they come, without the blank ones. A pipe, or a file over 64 MiB, is UTF-8 or Latin-1, or has a UTF-16 mark. */
export async function* textLines(file: string): AsyncGenerator<string[]> {
  try {
    const facts = file === '-' ? fstatSync(0) : statSync(file);
    if (facts.isFile() && facts.size <= wholeLimit.bytesMax)
      return yield wholeLines(await bytesIn(file, wholeLimit));
    yield* streamed((file === '-' ? process.stdin : createReadStream(file))[Symbol.asyncIterator]());
  } catch (error) {
    throw new Failure(`${labelOf(file)}: ${whyUnread(error)}`);
  }
}
