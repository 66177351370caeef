import { createReadStream, fstatSync, statSync } from 'node:fs';
import { deckBytesMax } from '../../lib/contracts/limits.ts';
import { codeOf, Failure, messageOf } from '../failure.ts';

const tooLarge = 'a deck is at most 32 MiB; keep large data in files that the job reads';

const readFailures: Record<string, string> = {
  ENOENT: 'there is no such file; check the name',
  EISDIR: 'this is a directory; name a file in it',
  EACCES: 'you may not read this file; check its permissions',
};

export function deckLabel(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

/** The bytes of a deck; `-` is stdin. Reads no further than the limit. */
export async function readDeckFile(file: string): Promise<Buffer> {
  try {
    const { size } = file === '-' ? fstatSync(0) : statSync(file);
    if (size > deckBytesMax) throw new Error(tooLarge);

    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      bytes += chunk.length;
      if (bytes > deckBytesMax) throw new Error(tooLarge);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw new Failure(`${deckLabel(file)}: ${readFailures[String(codeOf(error))] ?? messageOf(error)}`);
  }
}
