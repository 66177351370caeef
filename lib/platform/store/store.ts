import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Redis } from 'ioredis';
import type { z } from 'zod';
import { backupKeys } from '../../contracts/backups.ts';
import type { ServerUrl } from '../config/server-url.ts';
import type { Log } from '../log.ts';
import { messageOf, Refusal } from '../refusal.ts';
import { countIo } from '../statistics/meter.ts';
import { connectToRedis } from './connection.ts';
import { Replication } from './replication.ts';

const prelude = new URL('./scripts/prelude.lua', import.meta.url);

export type Script<Input, Result> = (input: Input, bytes?: Buffer) => Promise<Result>;

function refusalOf(error: unknown): unknown {
  if (error instanceof Refusal) return error;
  const message = messageOf(error);
  if (/\b(OOM|MISCONF)\b/.test(message)) {
    return new Refusal('RESOURCE_EXHAUSTED', 'Redis is out of memory or disk. Free some, then try again.');
  }
  const answered = error instanceof Error && error.name === 'ReplyError';
  if (
    answered &&
    !/^(LOADING|BUSY|MASTERDOWN|UNBLOCKED|NOREPLICAS)|\bREADONLY\b|WAIT cannot be used/.test(message)
  )
    return error;
  return new Refusal('UNAVAILABLE', 'Redis cannot be reached. Try again shortly.', { cause: error });
}

/** One service's part of Redis. */
export class Store {
  /** Starts every key and channel of the service. */
  readonly prefix: string;
  readonly redis: Redis;
  private readonly log: Log;
  private readonly replication: Replication | undefined;
  private readonly subscribers: Redis[] = [];
  private readonly sources = new Set<string>();
  private corked = false;

  constructor(service: string, url: ServerUrl, log: Log) {
    this.prefix = `{${service}}:`;
    this.log = log;
    this.redis = connectToRedis(url);
    this.replication = url.isSentinel ? new Replication(this.redis, url) : undefined;

    let lastFault = '';
    this.redis.on('error', (error: Error) => {
      if (error.message !== lastFault) log.warn({ cause: error.message }, 'Redis cannot be reached');
      lastFault = error.message;
    });
    this.redis.on('ready', () => {
      lastFault = '';
      for (const source of this.sources) this.preload(source);
    });
  }

  /**
   * Runs commands, and turns an outage into a refusal. Commands issued in one turn of the event loop leave
   * in one write, so that Redis syncs its log once for all of them.
   */
  async run<T>(commands: (redis: Redis) => Promise<T>): Promise<T> {
    countIo();
    if (!this.corked && this.redis.status === 'ready') {
      const socket = this.redis.stream;
      this.corked = true;
      socket.cork();
      setImmediate(() => {
        this.corked = false;
        socket.uncork();
      });
    }
    try {
      const result = await commands(this.redis);
      if (this.replication) await this.replication.confirm();
      return result;
    } catch (error) {
      throw refusalOf(error);
    }
  }

  /** A backup copies bulk data after it has copied Redis, so none is removed meanwhile. */
  async isBeingBackedUp(): Promise<boolean> {
    return (await this.run((redis) => redis.exists(this.prefix + backupKeys.running))) > 0;
  }

  /** The JSON value under a key, which is given without the prefix. */
  async load<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const text = await this.run((redis) => redis.get(this.prefix + key));
    return text === null ? undefined : schema.parse(JSON.parse(text));
  }

  /** As `load`, leaving out the keys that do not exist. */
  async loadAll<T>(keys: readonly string[], schema: z.ZodType<T>): Promise<T[]> {
    if (keys.length === 0) return [];
    const texts = await this.run((redis) => redis.mget(keys.map((key) => this.prefix + key)));
    return texts.flatMap((text) => (text === null ? [] : [schema.parse(JSON.parse(text))]));
  }

  /**
   * A Lua script: `prelude.lua`, which gives the calling convention, and then `files` in order, where a string
   * is Lua itself. Leave nulls out of its input, and mind that Lua writes an empty list as `{}`.
   */
  script<Input, Result>(files: readonly (URL | string)[], result: z.ZodType<Result>): Script<Input, Result> {
    const source = [prelude, ...files]
      .map((file) => (file instanceof URL ? readFileSync(file, 'utf8') : file))
      .join('\n');
    const digest = createHash('sha1').update(source).digest('hex');
    this.sources.add(source);
    this.preload(source);

    return async (input, bytes) => {
      const words = [this.prefix, JSON.stringify(input), ...(bytes ? [bytes] : [])];
      const text = await this.run((redis) =>
        redis.evalsha(digest, 1, ...words).catch((error: unknown) => {
          if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
          return redis.eval(source, 1, ...words);
        }),
      );
      return result.parse(JSON.parse(String(text)));
    };
  }

  /**
   * Hears what scripts PUBLISH on a channel, given without the prefix. Messages are lost while Redis is
   * away, so `onConnect` is called each time the subscription is made: look again at whatever was awaited.
   */
  subscribe(channel: string, onMessage: (message: string) => void, onConnect: () => void): void {
    const subscriber = this.redis.duplicate({ autoResubscribe: false });
    this.subscribers.push(subscriber);
    subscriber.on('error', () => undefined);
    subscriber.on('message', (_channel: string, message: string) => onMessage(message));
    subscriber.on('ready', () => {
      subscriber
        .subscribe(this.prefix + channel)
        .then(onConnect, (error: unknown) => this.log.warn({ err: error }, 'Redis refused a subscription'));
    });
  }

  close(): void {
    for (const connection of [this.redis, ...this.subscribers]) connection.disconnect();
    this.replication?.close();
  }

  // A script that had to be sent again after NOSCRIPT would run behind later ones. A failure only costs that.
  private preload(source: string): void {
    this.redis.script('LOAD', source).catch(() => undefined);
  }
}
