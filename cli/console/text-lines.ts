/** The lines of a file or a pipe, in whatever encoding it was saved. */

import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { stripVTControlCharacters } from 'node:util';
import { decodeText } from '../../lib/text/decode.ts';
import { Failure, messageOf } from '../failure.ts';

const wholeBytesMax = 64 * 1024 * 1024;
const lineBytesMax = 16 * 1024;

const linesOf = (text: string): string[] =>
  stripVTControlCharacters(text)
    .split(/\r\n|\r|\n/)
    .filter((line) => line.trim() !== '');

/** A log may mix encodings, so each line is judged by itself. */
function decodedLines(bytes: Buffer): string[] {
  if (isUtf8(bytes)) return linesOf(bytes.toString().replace(/^\uFEFF/, ''));
  return linesOf(bytes.toString('latin1')).map((line) => {
    const own = Buffer.from(line, 'latin1');
    return isUtf8(own) ? own.toString() : line;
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

async function* streamed(source: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of source) {
    const end = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r')) + 1;
    if (end > 0) yield decodedLines(Buffer.concat([rest, chunk.subarray(0, end)]));
    rest = (end > 0 ? chunk.subarray(end) : Buffer.concat([rest, chunk])).subarray(0, lineBytesMax);
  }
  yield decodedLines(rest);
}

/** In batches, as they come, without the blank ones. A pipe, or a file over 64 MiB, is UTF-8 or Latin-1. */
export async function* textLines(file: string): AsyncGenerator<string[]> {
  if (file === '-') return yield* streamed(process.stdin);
  try {
    const facts = await stat(file);
    if (!facts.isFile() || facts.size > wholeBytesMax) return yield* streamed(createReadStream(file));
    yield wholeLines(Buffer.concat(await createReadStream(file).toArray()));
  } catch (error) {
    throw new Failure(`${file} cannot be read: ${messageOf(error)}. Give a text file, or - for a pipe.`);
  }
}
