/** The local ends of a transfer. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pieceBytesMax } from '../../lib/client/data-sets.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { withProgress } from '../../lib/terminal/long-work.ts';
import { writeBytes } from '../../lib/terminal/output.ts';
import { fileFailure, replaceFile } from '../replace-file.ts';

/** Each call of the result reads from the start, which a pipe can do only once. */
export async function openInput(path: string): Promise<() => AsyncGenerator<Buffer>> {
  const facts =
    path === '-'
      ? undefined
      : await stat(path).catch((error: unknown) => Promise.reject(fileFailure(error, 'read', path)));
  let opened = false;
  return async function* () {
    if (opened && !facts?.isFile())
      throw new Failure(
        'the transfer broke off, and a pipe cannot be read again. Check the data set, and run the command again.',
      );
    opened = true;
    try {
      yield* withProgress(
        facts ? createReadStream(path, { highWaterMark: pieceBytesMax }) : process.stdin,
        facts?.size,
      );
    } catch (error) {
      throw fileFailure(error, 'read', path);
    }
  };
}

/** A file is replaced only by all of the data. A device or a pipe is written to. */
export async function writeOutput(given: string | undefined, data: AsyncIterable<Buffer>): Promise<void> {
  if (given === undefined || given === '-') {
    for await (const piece of data) await writeBytes(piece);
    return;
  }

  await replaceFile(given, (write) => write(data));
}
