import type { Spool } from './spool.ts';

const blobsPerSweep = 100;
const writeMsMax = 3_600_000;

/** Call before writing a blob that no entry owns yet. It is removed unless a script adopts it in time. */
export async function expectBlob({ store, clock }: Spool, blob: string): Promise<void> {
  await store.output.addGarbage(blob, clock.now() + writeMsMax);
}

/** Removes the chunks of deleted entries. */
export async function collectGarbage({ store, blobs, clock }: Spool): Promise<void> {
  const due = await store.output.dueGarbage(clock.now(), blobsPerSweep);
  for (const blob of due) await blobs.remove(blob);
  await store.output.forgetGarbage(due);
}

/** Deletes the output whose retention is over. */
export async function expireOutput({ store }: Spool): Promise<void> {
  while ((await store.scripts.expire({})) > 0);
}
