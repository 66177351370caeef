// The files that `lib put` stores. All are judged before the first is sent.

import { createReadStream, type Stats } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { chunkBytesMax, memberBytesMax } from '../../lib/contracts/limits.ts';
import { isFileName, memberNameOf, memberTypeOf } from '../../lib/members/files.ts';
import {
  checkedMember,
  checkedSublibrary,
  fullName,
  isLibrary,
  type MemberName,
} from '../../lib/members/names.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { progress } from '../../lib/terminal/output.ts';
import { limitOf, readBytes } from '../input.ts';
import { fileFailure } from '../replace-file.ts';

export interface Source {
  path: string;
  fileName: string;
  /** What the file looks like. */
  type: string;
  sizeBytes: number;
  open(): Iterable<Buffer> | AsyncIterable<Buffer>;
}

export interface Upload {
  source: Source;
  name: MemberName;
}

function unreadable(path: string): (error: unknown) => never {
  return (error) => {
    throw fileFailure(error, 'read', path);
  };
}

const memberLimit = limitOf(memberBytesMax / 2 ** 20);

/** Undefined for standard input. */
export async function factsOf(path: string): Promise<Stats | undefined> {
  return path === '-' ? undefined : stat(path).catch(unreadable(path));
}

/** A pipe can be read only once, and does not tell its size. */
async function pipedSource(path: string): Promise<Source> {
  const bytes = await readBytes(path, memberLimit);
  const type = memberTypeOf('', bytes.subarray(0, 16), false);
  function* chunks(): Generator<Buffer> {
    for (let start = 0; start < bytes.length; start += chunkBytesMax)
      yield bytes.subarray(start, start + chunkBytesMax);
  }
  return { path, fileName: '', type, sizeBytes: bytes.length, open: chunks };
}

export async function sourceOf(path: string, facts: Stats | undefined): Promise<Source> {
  if (!facts?.isFile()) return pipedSource(path);
  if (facts.size > memberBytesMax) throw new Failure(`${path}: ${memberLimit.refusal}`);

  const file = await open(path).catch(unreadable(path));
  const { buffer, bytesRead } = await file.read(Buffer.alloc(16), 0, 16, 0).finally(() => file.close());
  const fileName = basename(path);
  return {
    path,
    fileName: isFileName(fileName) ? fileName : '',
    type: memberTypeOf(fileName, buffer.subarray(0, bytesRead), (facts.mode & 0o111) !== 0),
    sizeBytes: facts.size,
    open: () => createReadStream(path, { highWaterMark: chunkBytesMax }),
  };
}

async function* filesIn(folder: string, place: string, type: string | undefined): AsyncGenerator<Upload> {
  for (const entry of (await readdir(folder).catch(unreadable(folder))).sort()) {
    const path = join(folder, entry);
    const facts = entry.startsWith('.') ? undefined : await factsOf(path);

    if (facts?.isDirectory()) {
      if (!isLibrary(place)) {
        throw new Failure(
          `${path} is a folder, and sublibrary ${place} holds only members. Put it by itself, or move it away. Nothing is stored.`,
        );
      }
      yield* filesIn(path, checkedSublibrary(`${place}.${entry}`), type);
    } else if (facts?.isFile()) {
      const source = await sourceOf(path, facts);
      yield {
        source,
        name: checkedMember({ sublibrary: place, name: memberNameOf(entry), type: type ?? source.type }),
      };
    } else {
      progress(`Skipping ${path}: it is ${facts ? 'not a plain file' : 'hidden'}.`);
    }
  }
}

/** Into a library, the folder's own files go to its default sublibrary, and each subfolder is a sublibrary. */
export async function uploadsOf(folder: string, place: string, type: string | undefined): Promise<Upload[]> {
  const uploads = new Map<string, Upload>();
  for await (const upload of filesIn(folder, place, type)) {
    const name = fullName(upload.name);
    const rival = uploads.get(name);
    if (rival) {
      throw new Failure(
        `${rival.source.path} and ${upload.source.path} would both be ${name}. Rename one. Nothing is stored.`,
      );
    }
    uploads.set(name, upload);
  }
  if (uploads.size === 0) throw new Failure(`${folder} holds no files to store.`);
  return [...uploads.values()];
}
