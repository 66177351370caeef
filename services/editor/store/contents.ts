import { createHash, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { deflate, inflate, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import { deltaOf, withDelta } from '../../../lib/editing/delta.ts';
import { decodedOf } from '../../../lib/members/files.ts';
import { type Blobs, type Chunk, chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';

/** Text up to this size is kept in Redis, and can be edited. */
export const inlineBytesMax = 32 * 1024 * 1024;
const spillBytes = 4 * 1024 * 1024;
const uploadMsMax = 3_600_000;
const contentsPerSweep = 500;

export interface Content {
  content: string;
  sizeBytes: number;
  sha256: string;
  lines?: number | undefined;
  foreign?: boolean | undefined;
}

const succession = z.object({ content: z.string(), by: z.string() });

function textFacts(bytes: Buffer): Pick<Content, 'lines' | 'foreign'> | undefined {
  const decoded = decodedOf(bytes);
  if (!decoded) return undefined;
  const { text, encoding } = decoded;
  let lines = text === '' || text.endsWith('\n') ? 0 : 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return { lines, foreign: !['utf-8', 'windows-1252'].includes(encoding) || undefined };
}

/** The bytes of members: text in Redis, deflated or as a delta from its successor, and the rest as chunks in JetStream. */
export class Contents {
  private readonly store: Store;
  private readonly blobs: Blobs;
  private readonly stage: Script<{ id: string; lifeMs: number; chunks?: string }, boolean>;
  private readonly compact: Script<z.infer<typeof succession>, boolean>;
  private readonly collect: Script<{ ids: string[] }, boolean>;

  constructor(store: Store, blobs: Blobs) {
    this.store = store;
    this.blobs = blobs;
    this.stage = store.script([new URL('./scripts/stage.lua', import.meta.url)], z.boolean());
    this.compact = store.script([new URL('./scripts/compact.lua', import.meta.url)], z.boolean());
    this.collect = store.script([new URL('./scripts/collect.lua', import.meta.url)], z.boolean());
  }

  /** What is written is garbage until a transaction retains it. */
  async write(pieces: AsyncIterable<Buffer> | Iterable<Buffer>, sizeBytes: number): Promise<Content> {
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
      if (sizeBytes > inlineBytesMax && arrived - stored > spillBytes) await spill();
    }
    if (arrived !== sizeBytes) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `${sizeBytes} bytes were announced and ${arrived} came, so nothing is stored. Did the file change? Send it again.`,
      );
    }

    const small = stored === 0 ? Buffer.concat(waiting) : undefined;
    const facts = small && textFacts(small);
    if (small && facts) {
      await this.stage(staged, await promisify(deflate)(small));
    } else {
      await spill();
      await this.stage({ ...staged, chunks: JSON.stringify(chunks) });
    }
    return { content: staged.id, sizeBytes, sha256: hash.digest('hex'), ...facts };
  }

  async *read(id: string): AsyncGenerator<Buffer> {
    const found = await this.find(id);
    if (Array.isArray(found)) {
      for (const chunk of found) yield await this.blobs.read(chunk);
      return;
    }
    for (let start = 0; start < found.length; start += chunkBytesMax)
      yield found.subarray(start, start + chunkBytesMax);
  }

  async whole(id: string): Promise<Buffer> {
    const found = await this.find(id);
    return Array.isArray(found)
      ? Buffer.concat(await Promise.all(found.map((chunk) => this.blobs.read(chunk))))
      : found;
  }

  private async find(id: string): Promise<Buffer | Chunk[]> {
    const deltas: Buffer[] = [];
    for (let next = id; ; ) {
      const key = this.keyOf(next);
      const [deflated, chunks, base, delta] = /^[\da-f-]{36}$/.test(next)
        ? await this.store.run((redis) => redis.hmgetBuffer(key, 'deflated', 'chunks', 'base', 'delta'))
        : [];
      if (chunks) return z.array(chunkReference).parse(JSON.parse(chunks.toString()));
      // With room for all of it, the thread that inflates is called only once.
      if (deflated)
        return deltas.reduceRight<Buffer>(
          withDelta,
          await promisify(inflate)(deflated, { chunkSize: 8 * deflated.length + 64 }),
        );
      if (!base || !delta)
        throw new Refusal('NOT_FOUND', 'That revision is no longer kept. Look the member up again.');
      deltas.push(inflateSync(delta));
      next = base.toString();
    }
  }

  /** A pair that a crash loses only stays as large as it was. */
  async compactSuperseded(): Promise<void> {
    const { store } = this;
    const take = (): Promise<string | null> => store.run((redis) => redis.lpop(`${store.prefix}superseded`));
    for (let text = await take(); text !== null; text = await take()) {
      const pair = succession.parse(JSON.parse(text));
      const delta = deltaOf(await this.whole(pair.by), await this.whole(pair.content));
      await this.compact(pair, await promisify(deflate)(delta));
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
    if (due.length === 0 || (await store.isBeingBackedUp())) return;

    for (const id of due) await this.blobs.remove(id);
    await this.collect({ ids: due });
  }

  private keyOf(id: string): string {
    return `${this.store.prefix}content:${id}`;
  }
}
