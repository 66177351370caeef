// SCAN: the lines of many members that hold a text.

import { z } from 'zod';
import { expressionOf, matcherOf, type Search } from '../../../lib/editing/patterns.ts';
import type { MemberName } from '../../../lib/members/names.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import type { Contents } from '../store/contents.ts';
import { hasLevel } from './access.ts';
import { type Extent, keysIn, librariesIn } from './extents.ts';
import { memberName } from './records.ts';

const hitLengthMax = 1024;
const hitsPerBatchMax = 500;
/** So much is read at once, and as much again while that is searched. */
const batch = { members: 100, bytes: 16 * 1024 * 1024 };

/** Only what a scan needs of a member's record. */
const entry = z.object({
  name: memberName,
  password: z.string().optional(),
  revision: z.object({
    content: z.string(),
    sizeBytes: z.number(),
    lines: z.number().optional(),
    foreign: z.boolean().optional(),
  }),
});
type Entry = z.infer<typeof entry>;

export interface Progress {
  hits: { name: MemberName; line: number; text: string }[];
  searched: number;
  skipped: number;
}

function batchesOf(entries: readonly Entry[]): Entry[][] {
  const batches: Entry[][] = [];
  let bytes = 0;
  for (const each of entries) {
    const last = batches.at(-1);
    bytes += each.revision.sizeBytes;
    if (last && last.length < batch.members && bytes <= batch.bytes) {
      last.push(each);
    } else {
      batches.push([each]);
      bytes = each.revision.sizeBytes;
    }
  }
  return batches;
}

export async function* scanMembers(
  { store, contents }: { store: Store; contents: Contents },
  principal: Principal,
  extent: Extent,
  search: Search,
): AsyncGenerator<Progress> {
  const matches = matcherOf(search);
  // Most members hold no hit, which for plain ASCII shows in their bytes, undecoded.
  const sieve =
    /^[ -[\]-~][ -~]*$/.test(search.pattern) && expressionOf(search.pattern, search.exact ? '' : 'i');
  const read = (entries: Entry[] = []): Promise<Buffer[]> => {
    const reading = Promise.all(entries.map(({ revision }) => contents.whole(revision.content)));
    reading.catch(() => undefined);
    return reading;
  };
  let [searched, skipped] = [0, 0];

  for await (const library of librariesIn(store, principal, extent)) {
    const needsNoPassword = hasLevel(principal, library, 'DEFL');
    for await (const keys of keysIn(store, library.name, extent)) {
      const entries = await store.loadAll(keys, entry);
      const readable = entries.filter(
        ({ password, revision }) => revision.lines !== undefined && (!password || needsNoPassword),
      );
      skipped += entries.length - readable.length;

      const batches = batchesOf(readable);
      let reading = read(batches[0]);
      for (const [number, members] of batches.entries()) {
        const texts = await reading;
        reading = read(batches[number + 1]);
        const hits: Progress['hits'] = [];
        for (const [index, { name, revision }] of members.entries()) {
          const bytes = texts[index] ?? Buffer.alloc(0);
          searched++;
          if (sieve && !revision.foreign && !sieve.test(bytes.toString('latin1'))) continue;
          for (const [at, text] of linesOf(decodeText(bytes).text).entries()) {
            if (matches(text)) hits.push({ name, line: at + 1, text: text.slice(0, hitLengthMax) });
            if (hits.length === hitsPerBatchMax) yield { hits: hits.splice(0), searched, skipped };
          }
        }
        yield { hits, searched, skipped };
      }
    }
  }
  yield { hits: [], searched, skipped };
}
