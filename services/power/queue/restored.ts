import { backupKeys } from '../../../lib/contracts/backups.ts';
import type { Power } from '../power.ts';
import { entryKey } from '../store/keys.ts';
import { selectAll } from './selection.ts';

const restorer = { kind: 'user', name: 'RESTORE', rights: ['OPERATOR'] } as const;

/** A job that waited or ran when the backup was taken may have run since, so it waits for an operator. */
export async function holdRestoredJobs({ spool, changes }: Power): Promise<void> {
  const { store } = spool;
  const takenAt = await store.restoredFrom();
  if (takenAt === undefined) return;

  const request = `request:restore ${takenAt}`;
  const frozen = await changes.once(request, async () => {
    const keys: string[] = [];
    for await (const entry of selectAll(spool, restorer, { queue: 'RDR' }))
      if (!entry.active && ['D', 'K'].includes(entry.disposition)) keys.push(entryKey(entry));
    return keys.join();
  });
  const keys = frozen.split(',').filter(Boolean);
  await changes.applyTo(keys, { kind: 'hold' }, { request, actor: restorer.name, explicit: false });
  await store.scripts.endRestore({ key: backupKeys.restored, held: keys.length, takenAt });
}
