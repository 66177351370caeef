// Redis goes into a backup as an RDB file, which is of one instant. It comes out key by key, so any server can take it.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { backupKeys } from '../../lib/contracts/backups.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { services } from '../catalog.ts';
import { findProgram } from '../programs.ts';
import type { Stores } from './stores.ts';

const markMs = 120_000;
const keysAtOnce = 500;

const prefixes = services.filter(({ redis }) => redis).map(({ name }) => `{${name}}:`);

/** Keeps the services from removing bulk data while `work` runs. */
export async function withoutGarbageCollection<T>({ redis }: Stores, work: () => Promise<T>): Promise<T> {
  const keys = prefixes.map((prefix) => prefix + backupKeys.running);
  const mark = (): Promise<unknown> => Promise.all(keys.map((key) => redis.set(key, 1, 'PX', markMs)));
  await mark();
  let fault: unknown;
  const timer = setInterval(() => {
    mark().catch((error: unknown) => {
      fault = error;
    });
  }, markMs / 4);
  try {
    const result = await work();
    if (fault) throw new Failure('Redis went away during the backup. Take it again.');
    return result;
  } finally {
    // Another backup may be running, so the marks are left to lapse.
    clearInterval(timer);
  }
}

export async function dumpRedis({ redis, redisUrl }: Stores, path: string): Promise<void> {
  const tls = process.env.OPSFRAME_TLS_DIRECTORY;
  const files = tls
    ? ['--cacert', join(tls, 'ca.crt'), '--cert', join(tls, 'tls.crt'), '--key', join(tls, 'tls.key')]
    : [];
  const words = [
    ...['-h', String(redis.stream.remoteAddress), '-p', String(redis.stream.remotePort), '--rdb', path],
    ...(redisUrl.username ? ['--user', redisUrl.username] : []),
    ...(redisUrl.isTls ? ['--tls', ...files] : []),
  ];
  const env = redisUrl.password ? { REDISCLI_AUTH: redisUrl.password } : {};
  await promisify(execFile)(findProgram('redis-cli', 'redis-tools'), words, { env }).catch(
    ({ stderr }: { stderr: string }) => {
      throw new Failure(
        `Redis gave no snapshot: ${stderr.trim().split('\n').at(-1)}. The user needs the SYNC command, and the disk needs room.`,
      );
    },
  );
}

export async function holdsKeys(redis: Redis): Promise<boolean> {
  return (await Promise.all(prefixes.map((prefix) => redis.exists(`${prefix}format`)))).some(Boolean);
}

/** Reads the file with a private server that listens on no port. `db` is the database that the keys were in. */
export async function loadRedis({ redis }: Stores, path: string, db: number): Promise<number> {
  const folder = await mkdtemp(join(tmpdir(), 'opsframe-'));
  const socket = join(folder, 'redis');
  const words = [
    '--port',
    '0',
    '--unixsocket',
    socket,
    '--save',
    '',
    '--dir',
    dirname(path),
    '--dbfilename',
    basename(path),
  ];
  const server = spawn(findProgram('redis-server'), words, { stdio: 'ignore' });
  const source = new Redis({ path: socket, db, maxRetriesPerRequest: null, retryStrategy: () => 50 }).on(
    'error',
    () => undefined,
  );
  const ended = once(server, 'exit').then(() => {
    throw new Failure(
      `redis-server cannot read ${path}. It must be no older than the Redis that was backed up.`,
    );
  });
  try {
    return await Promise.race([copyKeys(source, redis), ended]);
  } finally {
    source.disconnect();
    server.kill('SIGKILL');
    await rm(folder, { recursive: true, force: true });
  }
}

async function copyKeys(source: Redis, target: Redis): Promise<number> {
  let count = 0;
  const copy = async (key: string): Promise<void> => {
    const [value, lifeMs] = await Promise.all([source.dumpBuffer(key), source.pttl(key)]);
    if (!value || lifeMs === -2) return;
    await target.restore(key, Math.max(lifeMs, lifeMs === 0 ? 1 : 0), value, 'REPLACE');
    count++;
  };
  const isOurs = (key: string): boolean =>
    prefixes.some((prefix) => key.startsWith(prefix) && key !== prefix + backupKeys.running);
  const batches: AsyncIterable<string[]> = source.scanStream({ count: keysAtOnce });
  for await (const keys of batches) await Promise.all(keys.filter(isOurs).map(copy));
  return count;
}
