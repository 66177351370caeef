// The files that commands read whole. `-` is stdin, and nothing is read past a limit.
import { createReadStream, fstatSync, statSync } from 'node:fs';
import { deckBytesMax } from '../lib/contracts/limits.ts';
import { codeOf, Failure, messageOf } from '../lib/terminal/failure.ts';
import { decodeText } from '../lib/text/decode.ts';

export interface Limit {
  bytesMax: number;
  /** The cause and the remedy, for input past it. */
  refusal: string;
}

export const deckLimit: Limit = {
  bytesMax: deckBytesMax,
  refusal: 'a deck is at most 32 MiB; keep large data in files that the job reads',
};

export function limitOf(mebibytes: number, remedy = 'split it'): Limit {
  return { bytesMax: mebibytes * 2 ** 20, refusal: `it is over ${mebibytes} MiB; ${remedy}` };
}

const readFailures: Record<string, string> = {
  ENOENT: 'there is no such file; check the name',
  EISDIR: 'this is a directory; name a file in it',
  EACCES: 'you may not read this file; check its permissions',
};

export function whyUnread(error: unknown): string {
  return readFailures[String(codeOf(error))] ?? messageOf(error);
}

export function labelOf(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

export async function gathered(data: AsyncIterable<Buffer>, { bytesMax, refusal }: Limit): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of data) {
    bytes += piece.length;
    if (bytes > bytesMax) throw new Failure(refusal);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** Its errors do not name the file. */
export async function bytesIn(file: string, limit: Limit): Promise<Buffer> {
  const { size } = file === '-' ? fstatSync(0) : statSync(file);
  if (size > limit.bytesMax) throw new Failure(limit.refusal);
  return gathered(file === '-' ? process.stdin : createReadStream(file), limit);
}

function failIn(file: string): (error: unknown) => never {
  return (error) => {
    throw new Failure(`${labelOf(file)}: ${whyUnread(error)}`);
  };
}

export function readBytes(file: string, limit: Limit): Promise<Buffer> {
  return bytesIn(file, limit).catch(failIn(file));
}

export function readText(file: string, limit: Limit): Promise<string> {
  return bytesIn(file, limit)
    .then((bytes) => decodeText(bytes).text)
    .catch(failIn(file));
}
