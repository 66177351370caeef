/** The spool's state in Redis. No other part of POWER knows a Redis command: it reads here, and changes through `scripts`. */
import { z } from 'zod';
import { backupKeys } from '../../../lib/contracts/backups.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { Notifications } from '../../../lib/platform/store/notifications.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { causeOfUnreadable } from '../../../lib/platform/store/unreadable.ts';
import type { Site } from '../site-settings.ts';
import { FailureStore } from './failures.ts';
import { type EntryId, entryKey, jobKey, readyKey } from './keys.ts';
import { OutputStore } from './output.ts';
import {
  type EntryRecord,
  entryRecord,
  type JobRecord,
  jobRecord,
  type PartitionSettings,
  type PauseRecord,
  partitionSettings,
  pauseRecord,
  type QueueName,
  type SourceRecord,
  type StepRecord,
  sourceRecord,
  stepRecord,
  type WorkerRecord,
  workerRecord,
} from './records.ts';
import { loadScripts, type SpoolScripts } from './scripts.ts';
import { entryAt, sortKeyOf } from './sort-key.ts';
import { type Writer, writerRecord } from './writer-records.ts';

/** What the scripts notify. `cancel` names a worker; `ended` and `progress` name a job. */
type Topic =
  | 'awaited-end'
  | 'ready'
  | 'transmit'
  | 'partitions'
  | 'notices'
  | 'tasks'
  | 'writers'
  | 'writer-events'
  | `cancel:${string}`
  | `ended:${number}`
  | `progress:${number}`;

interface Settings {
  readonly clock: Clock;
  readonly site: Pick<Site, 'spoolBytesMax' | 'retentionDays' | 'nodes'>;
}

export class SpoolStore {
  readonly scripts: SpoolScripts;
  readonly output: OutputStore;
  readonly failures: FailureStore;
  readonly notifications: Notifications<Topic>;
  private readonly store: Store;
  private readonly prefix: string;

  /** `afterScript` is called after each script, since any may have added events to the outbox. */
  constructor(store: Store, { clock, site }: Settings, afterScript: () => void) {
    const { spoolBytesMax, retentionDays } = site;
    const retentionMs = retentionDays && Math.ceil(retentionDays * 86_400_000);
    const nodes = Object.fromEntries(Object.keys(site.nodes).map((name) => [name, true]));
    this.store = store;
    this.prefix = store.prefix;
    this.scripts = loadScripts(
      store,
      () => ({ now: clock.now(), nodes, spoolBytesMax, retentionMs }),
      afterScript,
    );
    this.output = new OutputStore(store);
    this.failures = new FailureStore(store);
    this.notifications = new Notifications(store);
  }

  job(number: number): Promise<JobRecord | undefined> {
    return this.one(jobKey(number), jobRecord);
  }

  jobs(numbers: readonly number[]): Promise<JobRecord[]> {
    return this.many(numbers.map(jobKey), jobRecord);
  }

  /** The numbers of up to `count` jobs, newest first. */
  async jobNumbers(before: number | undefined, count: number): Promise<number[]> {
    const from = before === undefined ? '+inf' : `(${before}`;
    const numbers = await this.store.run((redis) =>
      redis.zrevrangebyscore(`${this.prefix}jobs`, from, '-inf', 'LIMIT', 0, count),
    );
    return numbers.map(Number);
  }

  async steps(number: number): Promise<StepRecord[]> {
    const key = `${jobKey(number)}:steps`;
    const texts = await this.store.run((redis) => redis.lrange(this.prefix + key, 0, -1));
    return texts.map((text) => this.strictly(key, text, stepRecord));
  }

  source(number: number): Promise<SourceRecord | undefined> {
    return this.one(`${jobKey(number)}:source`, sourceRecord);
  }

  entry(id: EntryId): Promise<EntryRecord | undefined> {
    return this.one(entryKey(id), entryRecord);
  }

  entries(ids: readonly EntryId[]): Promise<EntryRecord[]> {
    return this.entriesByKey(ids.map(entryKey));
  }

  entriesByKey(keys: readonly string[]): Promise<EntryRecord[]> {
    return this.many(keys, entryRecord);
  }

  /**
   * Up to `count` entries of a queue, or of one class in it, that come after a sort key. `cursor` is the sort key to
   * go on from, and is undefined at the end.
   */
  async page(
    queue: QueueName,
    onlyClass: string,
    after: string,
    count: number,
  ): Promise<{ entries: EntryRecord[]; cursor: string | undefined }> {
    const from = `(${after > onlyClass ? after : onlyClass}`;
    const keys = await this.store.run((redis) =>
      redis.zrangebylex(`${this.prefix}queue:${queue}`, from, `(${onlyClass}~`, 'LIMIT', 0, count + 1),
    );
    return {
      entries: await this.entries(keys.slice(0, count).map((key) => entryAt(queue, key))),
      cursor: keys[count] && keys[count - 1],
    };
  }

  /** The jobs whose DUETIME has come. One that cannot be read stops being due, so that it holds up no others. */
  async dueEntries(now: number, count: number): Promise<EntryRecord[]> {
    const due = `${this.prefix}due`;
    const keys = await this.store.run((redis) => redis.zrangebyscore(due, '-inf', now, 'LIMIT', 0, count));
    return this.many(keys, entryRecord, (key) => this.store.run((redis) => redis.zrem(due, key)));
  }

  /** How many jobs that may start stand before an entry, in its class. */
  async countAhead(entry: EntryRecord): Promise<number> {
    const systems = entry.requiredSystem === undefined ? [undefined] : [undefined, entry.requiredSystem];
    const counts = await this.store.run((redis) =>
      Promise.all(
        systems.map((system) =>
          redis.zlexcount(this.prefix + readyKey(entry.class, system), '-', `(${sortKeyOf(entry)}`),
        ),
      ),
    );
    return counts.reduce((sum, count) => sum + count);
  }

  queueLength(queue: QueueName): Promise<number> {
    return this.store.run((redis) => redis.zcard(`${this.prefix}queue:${queue}`));
  }

  async usedBytes(): Promise<number> {
    return Math.max(Number(await this.store.run((redis) => redis.get(`${this.prefix}bytes`))), 0);
  }

  worker(id: string): Promise<WorkerRecord | undefined> {
    return this.one(`worker:${id}`, workerRecord);
  }

  /** Every worker that holds a lease. */
  async workers(): Promise<(WorkerRecord & { leaseExpiresAt: number })[]> {
    const leases = await this.store.run((redis) =>
      redis.zrangebyscore(`${this.prefix}workers`, '-inf', '+inf', 'WITHSCORES'),
    );
    const flat = leases.flat();
    const ids = flat.filter((_, index) => index % 2 === 0);
    const workers = await this.many(
      ids.map((id) => `worker:${id}`),
      workerRecord,
    );
    return workers.map((worker) => ({
      ...worker,
      leaseExpiresAt: Number(flat[2 * ids.indexOf(worker.id) + 1]),
    }));
  }

  /** By `SYSTEM:NAME`. */
  partitionSettings(): Promise<Map<string, PartitionSettings>> {
    return this.hash('partitions', partitionSettings);
  }

  async poolNames(): Promise<string[]> {
    return (await this.store.run((redis) => redis.hkeys(`${this.prefix}pools`))).sort();
  }

  /** The pause that is in force at `now`, if any. */
  async pause(now: number): Promise<PauseRecord | undefined> {
    const pause = await this.one('pause', pauseRecord);
    return pause?.untilAt !== undefined && pause.untilAt <= now ? undefined : pause;
  }

  async writers(): Promise<Writer[]> {
    return [...(await this.hash('writers', writerRecord)).values()];
  }

  transmitQueueLength(node: string): Promise<number> {
    return this.store.run((redis) => redis.zcard(`${this.prefix}transmit:${node}`));
  }

  async nodeFault(node: string): Promise<string> {
    return (await this.store.run((redis) => redis.hget(`${this.prefix}node-faults`, node))) ?? '';
  }

  /** Returns whether the node had none before. An empty fault says that the node is back. */
  async setNodeFault(node: string, fault: string): Promise<boolean> {
    const key = `${this.prefix}node-faults`;
    return (
      (await this.store.run((redis) => (fault ? redis.hset(key, node, fault) : redis.hdel(key, node)))) > 0
    );
  }

  /** The sequence number of the last event that PACCOUNT has saved. */
  async accountMark(): Promise<number> {
    return Number(await this.store.run((redis) => redis.zscore(`${this.prefix}marks`, 'account')));
  }

  async advanceAccountMark(sequence: number): Promise<void> {
    await this.store.run((redis) => redis.zadd(`${this.prefix}marks`, 'GT', sequence, 'account'));
  }

  /** When the restored backup was taken, until the work after a restore is done. */
  restoredFrom(): Promise<number | undefined> {
    return this.store.load(backupKeys.restored, z.number());
  }

  /** The answer that a script has remembered for a request. */
  answerTo<T>(request: string, schema: z.ZodType<T>): Promise<T | undefined> {
    return this.store.load(request, schema);
  }

  setAsideCount(): Promise<number> {
    return this.store.run((redis) => redis.hlen(`${this.prefix}set-aside`));
  }

  /** Lists a record as unreadable, and tells the console once. A failure here only delays that until the next read. */
  setAside(key: string, cause: string): void {
    this.scripts.setAside({ key, cause }).catch(() => undefined);
  }

  /** A caller that wants this very record is refused by name. */
  private strictly<T>(key: string, text: string, schema: z.ZodType<T>): T {
    try {
      return schema.parse(JSON.parse(text));
    } catch (error) {
      const cause = causeOfUnreadable(error);
      this.setAside(key, cause);
      throw new Refusal(
        'DATA_LOSS',
        `The spool's record ${key} is damaged: ${cause}. MSG OFP33A says how to mend it.`,
        { reason: 'RECORD_UNREADABLE' },
      );
    }
  }

  private async one<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const text = await this.store.run((redis) => redis.get(this.prefix + key));
    return text === null ? undefined : this.strictly(key, text, schema);
  }

  /** Leaves out the records that are missing, and those that cannot be read. */
  private async many<T>(
    keys: readonly string[],
    schema: z.ZodType<T>,
    onUnreadable?: (key: string) => Promise<unknown>,
  ): Promise<T[]> {
    if (keys.length === 0) return [];
    const texts = await this.store.run((redis) => redis.mget(keys.map((key) => this.prefix + key)));
    const records: T[] = [];
    for (const [index, key] of keys.entries()) {
      const text = texts[index];
      try {
        if (text) records.push(this.strictly(key, text, schema));
      } catch {
        await onUnreadable?.(key);
      }
    }
    return records;
  }

  private async hash<T>(key: string, schema: z.ZodType<T>): Promise<Map<string, T>> {
    const texts = await this.store.run((redis) => redis.hgetall(this.prefix + key));
    const records = new Map<string, T>();
    for (const [field, text] of Object.entries(texts)) {
      try {
        records.set(field, this.strictly(`${key} ${field}`, text, schema));
      } catch {
        // It has been set aside, and the others still count.
      }
    }
    return records;
  }
}
