// Where an installation's state is: in a home, or wherever the variables of a cluster's backup job say.
import type { Redis } from 'ioredis';
import type { NatsConnection } from 'nats';
import { z } from 'zod';
import { connectToNats } from '../../lib/platform/bus/bus.ts';
import { Environment } from '../../lib/platform/config/environment.ts';
import { natsUrl, redisUrl, type ServerUrl } from '../../lib/platform/config/server-url.ts';
import { connectToRedis } from '../../lib/platform/store/connection.ts';
import { exitStatus, Failure, messageOf } from '../../lib/terminal/failure.ts';
import type { Home } from '../home.ts';
import { maintenanceUser, serverUrl } from '../secrets.ts';
import { loadSite } from '../site-schema.ts';
import { addressOf } from '../supervisor/launch.ts';
import { tryLock } from '../supervisor/lock.ts';
import { isUp, liveState } from '../supervisor/state.ts';
import { Supervisor } from '../supervisor/supervisor.ts';

export interface Places {
  readonly redisUrl: ServerUrl;
  readonly natsUrl: ServerUrl;
  /** By their names in a backup. */
  readonly directories: Record<string, string>;
}

export interface Stores extends Places {
  readonly redis: Redis;
  readonly nats: NatsConnection;
}

/** Undefined unless the variables name a Redis. */
export function givenPlaces(): Places | undefined {
  const environment = new Environment(process.env);
  const redis = environment.read('OPSFRAME_REDIS_URL', redisUrl.optional());
  if (!redis) return undefined;
  const exports = environment.read('OPSFRAME_EXPORT_DIRECTORY', z.string().optional());
  return {
    redisUrl: redis,
    natsUrl: environment.read('OPSFRAME_NATS_URL', natsUrl),
    directories: {
      canzlog: environment.read('OPSFRAME_ARCHIVE_DIRECTORY', z.string()),
      devices: environment.read('OPSFRAME_DEVICES_DIRECTORY', z.string()),
      ...(exports && { exports }),
    },
  };
}

/** Of a home whose servers run. */
export function placesOf(home: Home): Places {
  const url = (server: 'redis' | 'nats'): string =>
    serverUrl(home, server, maintenanceUser, addressOf(liveState(home).addresses, server));
  return {
    redisUrl: redisUrl.parse(url('redis')),
    natsUrl: natsUrl.parse(url('nats')),
    directories: {
      canzlog: home.path('data/canzlog'),
      devices: home.path('data/devices'),
      exports: home.path('exports'),
    },
  };
}

export async function withStores<T>(places: Places, work: (stores: Stores) => Promise<T>): Promise<T> {
  const never = (): null => null;
  const redis = connectToRedis(places.redisUrl, {
    lazyConnect: true,
    retryStrategy: never,
    sentinelRetryStrategy: never,
  });
  let cause: unknown;
  redis.on('error', (error) => {
    cause = error;
  });
  try {
    await redis.connect().catch((error: unknown) => {
      throw new Failure(`Redis cannot be reached: ${messageOf(cause ?? error)}`, exitStatus.unreachable);
    });
    const nats = await connectToNats(places.natsUrl, 'opsframe maintenance');
    return await work({ ...places, redis, nats }).finally(() => nats.close());
  } finally {
    redis.disconnect();
  }
}

/** A home that is down has its servers started for the while, and nothing else. */
export async function withHomeStores<T>(home: Home, work: (stores: Stores) => Promise<T>): Promise<T> {
  if (isUp(liveState(home))) return withStores(placesOf(home), work);

  // The servers need nothing of the site file, so a wrong one keeps nobody from a backup.
  const site = loadSite(undefined);
  const unlock = tryLock(home);
  if (!unlock) throw new Failure(`${home.root} is being started or stopped. Try again when that is over.`);
  const supervisor = new Supervisor(home, site, () => undefined);
  const interrupt = (): void => void supervisor.stop().then(() => process.exit(exitStatus.refused));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, interrupt);
  try {
    await supervisor.startServers(new AbortController().signal);
    return await withStores(placesOf(home), work);
  } finally {
    await supervisor.stop();
    unlock();
  }
}
