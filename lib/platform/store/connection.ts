import { Redis, type RedisOptions } from 'ioredis';
import type { ServerUrl } from '../config/server-url.ts';
import { serverTlsOptions } from '../tls.ts';

const retryStrategy = (attempt: number): number => Math.min(attempt * 50, 250);

/** Under Sentinel it follows the primary. The Sentinels know the same users as the servers. */
export function connectToRedis(
  url: ServerUrl,
  more: Pick<RedisOptions, 'retryStrategy' | 'sentinelRetryStrategy' | 'socketTimeout' | 'lazyConnect'> = {},
): Redis {
  const { username, password, hosts, path } = url;
  const tls = url.isTls ? serverTlsOptions() : undefined;
  const common = {
    username,
    password,
    tls,
    retryStrategy,
    maxRetriesPerRequest: 12,
    socketTimeout: 10_000,
    disableClientInfo: true,
  };
  if (!url.isSentinel) return new Redis({ ...common, ...hosts[0], db: Number(path), ...more });

  return new Redis({
    ...common,
    name: path,
    sentinels: hosts,
    sentinelUsername: username,
    sentinelPassword: password,
    sentinelTLS: tls,
    enableTLSForSentinelMode: url.isTls,
    sentinelRetryStrategy: retryStrategy,
    sentinelCommandTimeout: 2000,
    connectTimeout: 2000,
    socketTimeout: 5000,
    // Those that a Sentinel tells of may have names that their certificates lack.
    updateSentinels: false,
    failoverDetector: true,
    reconnectOnError: ({ message }) => /\b(READONLY|UNBLOCKED)\b/.test(message),
    ...more,
  });
}

/** One of a URL's Sentinels. A command to one that is away fails soon, so that the others can be heard. */
export function connectToSentinel(url: ServerUrl, host: ServerUrl['hosts'][number]): Redis {
  return new Redis({
    ...host,
    username: url.username,
    password: url.password,
    tls: url.isTls ? serverTlsOptions() : undefined,
    retryStrategy,
    maxRetriesPerRequest: 0,
    commandTimeout: 1000,
    connectTimeout: 2000,
    socketTimeout: 2000,
    enableReadyCheck: false,
    disableClientInfo: true,
  });
}
