/** The local ends of a transfer, and its progress. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pieceBytesMax } from '../../lib/contracts/data-sets.ts';
import { codeOf, Failure, messageOf } from '../failure.ts';
import { progress, writeBytes } from '../terminal.ts';

const mebibyte = 1024 * 1024;
const progressEveryMs = 2000;

function fileFailure(error: unknown, action: string, path: string): unknown {
  return /^E[A-Z]+$/.test(String(codeOf(error)))
    ? new Failure(`cannot ${action} ${path}: ${messageOf(error)}. Check the path.`)
    : error;
}

/** A transfer that is quick says nothing. */
export async function* withProgress(
  data: AsyncIterable<Buffer>,
  totalBytes: number | undefined,
): AsyncGenerator<Buffer> {
  let [bytes, toldAt] = [0, performance.now()];
  for await (const piece of data) {
    yield piece;
    bytes += piece.length;
    if (performance.now() - toldAt < progressEveryMs) continue;
    toldAt = performance.now();
    progress(
      `${Math.floor(bytes / mebibyte)}${totalBytes ? ` of ${Math.ceil(totalBytes / mebibyte)}` : ''} MiB`,
    );
  }
}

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

async function fill(path: string, mode: number, data: AsyncIterable<Buffer>): Promise<void> {
  const file = await open(path, 'w', mode);
  try {
    for await (const piece of data) await file.writeFile(piece);
  } finally {
    await file.close();
  }
}

/** A file is replaced only by all of the data. A device or a pipe is written to. */
export async function writeOutput(given: string | undefined, data: AsyncIterable<Buffer>): Promise<void> {
  if (given === undefined || given === '-') {
    for await (const piece of data) await writeBytes(piece);
    return;
  }

  const path = await realpath(given).catch(() => given);
  const facts = await stat(path).catch(() => undefined);
  const draft = facts && !facts.isFile() ? undefined : join(dirname(path), `.opsframe-${randomUUID()}`);
  try {
    await fill(draft ?? path, (facts?.mode ?? 0o666) & 0o777, data);
    if (draft) await rename(draft, path);
  } catch (error) {
    if (draft) await rm(draft, { force: true }).catch(() => undefined);
    throw fileFailure(error, 'write', given);
  }
}
