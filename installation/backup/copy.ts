// The order makes a backup of a running installation whole. Redis is the state at one instant. All that it refers to was
// stored before then and never changes, so it can be copied afterwards, as long as none of it is removed.

import { constants } from 'node:fs';
import { copyFile, mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { backupKeys } from '../../lib/contracts/backups.ts';
import { syncPath } from '../../lib/platform/host-files.ts';
import { codeOf, Failure } from '../../lib/terminal/failure.ts';
import { during, inTurn } from '../../lib/terminal/long-work.ts';
import { version } from '../package.ts';
import { filesUnder, type Manifest, seal } from './manifest.ts';
import { dumpRedis, holdsKeys, loadRedis, withoutGarbageCollection } from './redis.ts';
import type { Stores } from './stores.ts';
import { dumpStream, loadStream, type StreamRecord, streamNames } from './streams.ts';

const archiveAttemptsMax = 5;

/** False if it has gone meanwhile. */
export async function copyOne(from: string, to: string): Promise<boolean> {
  await mkdir(dirname(to), { recursive: true, mode: 0o700 });
  return copyFile(from, to, constants.COPYFILE_FICLONE).then(
    () => true,
    (error: unknown) => (codeOf(error) === 'ENOENT' ? false : Promise.reject(error)),
  );
}

/** A merge replaces segments by one with another name, so the copy goes on until it has a whole listing. */
async function copyArchive(from: string, to: string): Promise<void> {
  const copied = new Set<string>();
  for (let attempt = 0; attempt < archiveAttemptsMax; attempt++) {
    const names = filesUnder(from).filter((name) => /^format$|\.(parquet|lost|expired)$/.test(name));
    for (const name of names)
      if (!copied.has(name) && (await copyOne(join(from, name), join(to, name)))) copied.add(name);
    if (!names.every((name) => copied.has(name))) continue;
    for (const name of copied) if (!names.includes(name)) await rm(join(to, name));
    return;
  }
  throw new Failure("the log's archive keeps changing. Take the backup again.");
}

export function takeBackup(stores: Stores, directory: string): Promise<Manifest> {
  const { canzlog = '', ...others } = stores.directories;
  return withoutGarbageCollection(stores, async () => {
    // Before the stream, which then goes on from where the copy of the archive ends.
    await during("Copying the log's archive", () => copyArchive(canzlog, join(directory, 'canzlog')));

    const takenAt = new Date().toISOString();
    await during('Copying Redis', () => dumpRedis(stores, join(directory, 'redis.rdb')));
    const streams: StreamRecord[] = [];
    await inTurn(await streamNames(stores), 'streams copied', async (name) =>
      streams.push(await dumpStream(stores, name, join(directory, `${name}.stream`))),
    );

    for (const [name, from] of Object.entries(others))
      await inTurn(filesUnder(from), `files of ${name} copied`, (file) =>
        copyOne(join(from, file), join(directory, name, file)),
      );
    return seal(directory, {
      release: version,
      takenAt,
      redisDatabase: stores.redis.options.db ?? 0,
      streams,
    });
  });
}

export async function restoreBackup(
  stores: Stores,
  directory: string,
  manifest: Manifest,
  holds: boolean,
): Promise<void> {
  const inUse = (await holdsKeys(stores.redis))
    ? 'Redis'
    : (await streamNames(stores)).length > 0
      ? 'NATS'
      : Object.values(stores.directories).find((path) => filesUnder(path).length > 0);
  if (inUse)
    throw new Failure(
      `${inUse} already holds an installation's data. Restore into empty stores, before any service has started.`,
    );

  await inTurn(Object.keys(manifest.files), 'files restored', async (name) => {
    const [top = '', ...rest] = name.split('/');
    const target = Object.hasOwn(stores.directories, top) && stores.directories[top];
    if (target && (await copyOne(join(directory, name), join(target, ...rest))))
      await syncPath(join(target, ...rest));
  });

  await inTurn(manifest.streams, 'streams restored', (stream) =>
    loadStream(stores, stream, join(directory, `${stream.config.name}.stream`)),
  );
  if (holds) await stores.redis.set(`{power}:${backupKeys.restored}`, Date.parse(manifest.takenAt));
  await during('Loading Redis', () =>
    loadRedis(stores, join(directory, 'redis.rdb'), manifest.redisDatabase),
  );
  if (holds) await stores.redis.set(`{scheduler}:mark:${backupKeys.restored}`, Date.now());
}
