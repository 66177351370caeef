/** What Redis knows of where bulk data is: the chunks and the tail of each output segment, and the blobs to remove. */
import { z } from 'zod';
import type { Store } from '../../../lib/platform/store/store.ts';
import { type EntryId, entryKey } from './keys.ts';
import { entryRecord, type PlacedChunk, placedChunk } from './records.ts';

const chunksPerLook = 32;

const snapshot = z.tuple([z.string().nullable(), z.array(z.string()), z.instanceof(Buffer).nullable()]);
const chunkOf = (text: string): PlacedChunk => placedChunk.parse(JSON.parse(text));

export class OutputStore {
  private readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  /**
   * A segment's size, its next chunks after an offset, and its tail; or undefined if it has been deleted. They are read
   * in one transaction, because the tail may move into a chunk at any moment.
   */
  async look(
    id: EntryId,
    offset: number,
  ): Promise<{ bytes: number; chunks: PlacedChunk[]; tail: Buffer } | undefined> {
    const key = this.keyOf(id);
    const results = await this.store.run((redis) =>
      redis
        .multi()
        .get(key)
        .zrangebyscore(`${key}:chunks`, `(${offset}`, '+inf', 'LIMIT', 0, chunksPerLook)
        .getBuffer(`${key}:tail`)
        .exec(),
    );

    const [stored, chunks, tail] = snapshot.parse(results?.map(([, value]) => value));
    if (stored === null) return undefined;
    return {
      bytes: entryRecord.parse(JSON.parse(stored)).bytes,
      chunks: chunks.map(chunkOf),
      tail: tail ?? Buffer.alloc(0),
    };
  }

  /** The segment's newest bytes, which are not in a chunk yet. */
  tail(id: EntryId): Promise<Buffer | null> {
    return this.store.run((redis) => redis.getBuffer(`${this.keyOf(id)}:tail`));
  }

  chunkCount(id: EntryId): Promise<number> {
    return this.store.run((redis) => redis.zcard(`${this.keyOf(id)}:chunks`));
  }

  /** The chunks from one index to another, both counted from 0 and both included. */
  async chunks(id: EntryId, first: number, last: number): Promise<PlacedChunk[]> {
    const key = `${this.keyOf(id)}:chunks`;
    return (await this.store.run((redis) => redis.zrange(key, String(first), String(last)))).map(chunkOf);
  }

  /** The blob is removed at that time, unless a script adopts it first. */
  async addGarbage(blob: string, removeAt: number): Promise<void> {
    await this.store.run((redis) => redis.zadd(`${this.store.prefix}garbage`, removeAt, blob));
  }

  /** The blobs that may be removed now. There are none while a backup runs, since it may still have to copy them. */
  async dueGarbage(now: number, count: number): Promise<string[]> {
    const { store } = this;
    const due = await store.run((redis) =>
      redis.zrangebyscore(`${store.prefix}garbage`, '-inf', now, 'LIMIT', 0, count),
    );
    return due.length === 0 || (await store.isBeingBackedUp()) ? [] : due;
  }

  async forgetGarbage(blobs: string[]): Promise<void> {
    if (blobs.length > 0) await this.store.run((redis) => redis.zrem(`${this.store.prefix}garbage`, blobs));
  }

  private keyOf(id: EntryId): string {
    return this.store.prefix + entryKey(id);
  }
}
