import { createHash, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { deflate, inflate } from 'node:zlib';
import { z } from 'zod';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import { textOf } from '../../../lib/librarian/files.ts';
import { type Blobs, type Chunk, chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';

/** Text up to this size is kept in Redis. */
const inlineBytesMax = 4 * 1024 * 1024;
const uploadMsMax = 3_600_000;
const contentsPerSweep = 500;

export interface Content {
  content: string;
  sizeBytes: number;
  sha256: string;
}

/** The bytes of members: text deflated in Redis, and the rest as chunks in JetStream. */
export class Contents {
  private readonly store: Store;
  private readonly blobs: Blobs;
  private readonly stage: Script<{ id: string; lifeMs: number; chunks?: string }, boolean>;

  constructor(store: Store, blobs: Blobs) {
    this.store = store;
    this.blobs = blobs;
    this.stage = store.script([new URL('./scripts/stage.lua', import.meta.url)], z.boolean());
  }

  /** What is written is garbage until a transaction retains it. */
  async write(pieces: AsyncIterable<Buffer>, sizeBytes: number): Promise<Content> {
    const staged = { id: randomUUID(), lifeMs: uploadMsMax };
    const hash = createHash('sha256');
    const chunks: Chunk[] = [];
    let waiting: Buffer[] = [];
    let [arrived, stored] = [0, 0];

    const spill = async (): Promise<void> => {
      if (stored === 0) await this.stage(staged);
      chunks.push(...(await this.blobs.append(staged.id, Buffer.concat(waiting))));
      [waiting, stored] = [[], arrived];
    };
    for await (const piece of pieces) {
      arrived += piece.length;
      if (arrived > sizeBytes) break;
      hash.update(piece);
      if (piece.length > 0) waiting.push(piece);
      if (arrived - stored > inlineBytesMax) await spill();
    }
    if (arrived !== sizeBytes) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `${sizeBytes} bytes were announced and ${arrived} came, so nothing is stored. Did the file change? Send it again.`,
      );
    }

    const small = stored === 0 ? Buffer.concat(waiting) : undefined;
    if (small && textOf(small) !== undefined) {
      await this.stage(staged, await promisify(deflate)(small));
    } else {
      await spill();
      await this.stage({ ...staged, chunks: JSON.stringify(chunks) });
    }
    return { content: staged.id, sizeBytes, sha256: hash.digest('hex') };
  }

  async *read(id: string): AsyncGenerator<Buffer> {
    const key = this.keyOf(id);
    const [deflated, chunks] = z.uuid().safeParse(id).success
      ? await this.store.run((redis) => redis.hmgetBuffer(key, 'deflated', 'chunks'))
      : [];

    if (deflated) {
      const bytes = await promisify(inflate)(deflated);
      for (let start = 0; start < bytes.length; start += chunkBytesMax) {
        yield bytes.subarray(start, start + chunkBytesMax);
      }
    } else if (chunks) {
      for (const chunk of z.array(chunkReference).parse(JSON.parse(chunks.toString()))) {
        yield await this.blobs.read(chunk);
      }
    } else {
      throw new Refusal('NOT_FOUND', 'That revision is no longer kept. Look the member up again.');
    }
  }

  /** Once a content is due, by Redis's clock, commit.lua retains it no more. So no lock is needed. */
  async collectGarbage(): Promise<void> {
    const { store } = this;
    const garbage = `${store.prefix}garbage`;
    const [seconds] = await store.run((redis) => redis.time());
    const due = await store.run((redis) =>
      redis.zrangebyscore(garbage, '-inf', Number(seconds) * 1000, 'LIMIT', 0, contentsPerSweep),
    );
    if (due.length === 0) return;

    for (const id of due) await this.blobs.remove(id);
    await store.run((redis) => redis.del(due.map((id) => this.keyOf(id))));
    await store.run((redis) => redis.zrem(garbage, due));
  }

  private keyOf(id: string): string {
    return `${this.store.prefix}content:${id}`;
  }
}
