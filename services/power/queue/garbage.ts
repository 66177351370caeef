import { z } from 'zod';
import type { Spool } from './spool.ts';

const blobsPerSweep = 100;
const writeMsMax = 3_600_000;

/** Call before writing a blob that no entry owns yet. It is removed unless a script adopts it in time. */
export async function expectBlob({ store, clock }: Spool, blob: string): Promise<void> {
  await store.run((redis) => redis.zadd(`${store.prefix}garbage`, clock.now() + writeMsMax, blob));
}

/** Removes the chunks of deleted entries. */
export async function collectGarbage({ store, blobs, clock }: Spool): Promise<void> {
  const key = `${store.prefix}garbage`;
  const due = await store.run((redis) =>
    redis.zrangebyscore(key, '-inf', clock.now(), 'LIMIT', 0, blobsPerSweep),
  );
  if (due.length === 0 || (await store.isBeingBackedUp())) return;
  for (const blob of due) await blobs.remove(blob);
  await store.run((redis) => redis.zrem(key, due));
}

/** Returns a chore that deletes the output whose retention is over. */
export function expiry(spool: Spool): () => Promise<void> {
  const expire = spool.script([new URL('./scripts/expire.lua', import.meta.url)], z.number());
  return async () => {
    while ((await expire({})) > 0);
  };
}
