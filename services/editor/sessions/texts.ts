import { z } from 'zod';
import { Text } from '../../../lib/editing/text.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import type { Contents } from '../store/contents.ts';
import { journalKey, type TextRecord } from './records.ts';

const cachedBytesMax = 96 * 1024 * 1024;
const cachedTextsMax = 1000;

const step = z.union([
  z.object({ kind: z.literal('undo') }),
  z.object({
    kind: z.enum(['change', 'fill']),
    splices: z.array(z.object({ at: z.number(), remove: z.number(), insert: z.array(z.string()) })),
  }),
]);

/** The texts that this replica has at hand. Journals only grow, so a text that is behind just reads the newer steps. */
export class Texts {
  private readonly store: Store;
  private readonly contents: Contents;
  /** The least recently used first. */
  private readonly cached = new Map<string, { text: Text; steps: number; bytes: number }>();
  private cachedBytes = 0;

  constructor(store: Store, contents: Contents) {
    this.store = store;
    this.contents = contents;
  }

  /** Takes it out of the cache, so that changes which are never committed are never seen again. */
  async take({ id, base, steps }: TextRecord): Promise<Text> {
    const { store, contents } = this;
    const known = this.cached.get(id);
    this.drop(id);
    const text = known?.text ?? new Text(base ? linesOf(decodeText(await contents.whole(base)).text) : []);
    const from = known?.steps ?? 0;
    if (from < steps) {
      for (const each of await store.run((redis) =>
        redis.lrange(store.prefix + journalKey(id), from, steps - 1),
      ))
        text.take(step.parse(JSON.parse(each)));
    }
    return text;
  }

  keep({ id, steps, bytes }: TextRecord, text: Text): void {
    this.drop(id);
    this.cached.set(id, { text, steps, bytes });
    this.cachedBytes += bytes;
    for (const oldest of this.cached.keys()) {
      if (oldest === id || (this.cachedBytes <= cachedBytesMax && this.cached.size <= cachedTextsMax)) break;
      this.drop(oldest);
    }
  }

  drop(id: string): void {
    this.cachedBytes -= this.cached.get(id)?.bytes ?? 0;
    this.cached.delete(id);
  }
}
