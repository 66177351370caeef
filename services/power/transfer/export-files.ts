/** The files that POFFLOAD and PACCOUNT write, all in one folder of the spool's machine. */
import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { copyFile, link, mkdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { syncPath } from '../../../lib/platform/host-files.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { wrongValue } from '../queue/attributes.ts';

/** A name without an ending gets the usual one. */
export function exportPath(directory: string | undefined, name: string, ending: string): string {
  if (directory === undefined) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      'The spool has no folder for files. Start it with OPSFRAME_EXPORT_DIRECTORY.',
    );
  }
  if (!/^\w[\w.-]{0,99}$/.test(name))
    throw wrongValue('a file name', name, `use letters, digits and ._- for a file in ${directory}`);
  return join(directory, (name.includes('.') ? name : name + ending).toLowerCase());
}

export function requireNew(path: string): void {
  if (existsSync(path))
    throw new Refusal('ALREADY_EXISTS', `${path} exists. Choose another name, or move it away.`);
}

/** The file appears whole and on disk, or not at all. Without `append` it never replaces another. */
export async function writeWhole(
  path: string,
  data: AsyncIterable<Buffer | string>,
  append = false,
): Promise<void> {
  const draft = `${path}.${randomUUID()}.part`;
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    if (append && existsSync(path)) await copyFile(path, draft);
    await pipeline(data, createWriteStream(draft, { flags: 'a', mode: 0o600 }));
    await syncPath(draft);
    await (append ? rename : link)(draft, path);
    await syncPath(dirname(path));
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal('FAILED_PRECONDITION', `${path} cannot be written: ${messageOf(error)}.`);
  } finally {
    await rm(draft, { force: true });
  }
}
