// A backup is a directory. Its manifest is written last, so a backup that has one is whole.

import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { z } from 'zod';
import { syncPath } from '../../lib/platform/host-files.ts';
import { requireKnownFormat } from '../../lib/platform/store/checks.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { inTurn } from '../../lib/terminal/long-work.ts';
import { directoryEntries } from '../directories.ts';
import { streamRecord } from './streams.ts';

const backupFormat = 1;
const manifestFile = 'manifest.json';

const manifestRecord = z.object({
  format: z.number(),
  release: z.string(),
  takenAt: z.iso.datetime(),
  redisDatabase: z.number(),
  streams: z.array(streamRecord),
  files: z.record(
    z.string().refine((name) => !name.split('/').includes('..')),
    z.object({ bytes: z.number(), sha256: z.string() }),
  ),
});
export type Manifest = z.infer<typeof manifestRecord>;

export function filesUnder(directory: string): string[] {
  if (!existsSync(directory)) return [];
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(directory, join(entry.parentPath, entry.name)))
    .sort();
}

async function measure(path: string): Promise<Manifest['files'][string]> {
  const hash = createHash('sha256');
  const stream = createReadStream(path, { highWaterMark: 1 << 20 });
  for await (const piece of stream) hash.update(piece);
  return { bytes: stream.bytesRead, sha256: hash.digest('hex') };
}

export async function seal(directory: string, facts: Omit<Manifest, 'format' | 'files'>): Promise<Manifest> {
  const manifest: Manifest = { format: backupFormat, ...facts, files: {} };
  await inTurn(filesUnder(directory), 'files synced', async (name) => {
    await syncPath(join(directory, name));
    manifest.files[name] = await measure(join(directory, name));
  });
  await writeFile(join(directory, manifestFile), `${JSON.stringify(manifest, null, 2)}\n`, { flush: true });
  await syncPath(directory);
  return manifest;
}

/** The whole backups that `--keep` has made in a directory, oldest first. */
export function datedBackups(directory: string): string[] {
  return directoryEntries(directory)
    .filter((name) => /^\d{8}T\d{9}Z$/.test(name) && isBackup(join(directory, name)))
    .sort()
    .map((name) => join(directory, name));
}

export function isBackup(directory: string): boolean {
  return existsSync(join(directory, manifestFile));
}

/** Reads every file, so that nothing is restored from a backup that is damaged. */
export async function verified(directory: string): Promise<Manifest> {
  const damaged = (name: string): Failure =>
    new Failure(
      `${join(directory, name)} is missing or damaged, so nothing was restored. Use another backup.`,
    );
  let value: unknown;
  try {
    value = JSON.parse(readFileSync(join(directory, manifestFile), 'utf8'));
  } catch {
    throw damaged(manifestFile);
  }
  requireKnownFormat(
    `The backup ${directory}`,
    z.object({ format: z.number() }).safeParse(value).data?.format ?? 0,
    backupFormat,
  );
  const manifest = manifestRecord.safeParse(value).data;
  if (!manifest) throw damaged(manifestFile);

  await inTurn(Object.entries(manifest.files), 'files verified', async ([name, { sha256 }]) => {
    if ((await measure(join(directory, name)).catch(() => undefined))?.sha256 !== sha256) throw damaged(name);
  });
  return manifest;
}
