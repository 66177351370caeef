import { createHash, randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Power } from '../power.ts';
import { matches, requireAlter, type Selection, selectAll } from '../queue/selection.ts';
import { entryKey } from '../store/keys.ts';
import type { EntryRecord } from '../store/records.ts';
import { exportPath, requireNew, writeWhole } from './export-files.ts';
import { frameOf, readFrames } from './offload-format.ts';
import { copyOfReel, reelNamed, requireRoom, writeToReel } from './offload-tape.ts';
import { dataOf, pack, recordOf, unpack } from './parcels.ts';

const ending = '.offload';
const entriesMax = 100_000;

export interface FileOrder {
  readonly requestId: string;
  /** A file's name, a tape drive's address or `VOL=serial`. */
  readonly file: string;
  readonly token: string;
  readonly selections: readonly Selection[];
}

export interface FileResult {
  readonly path: string;
  readonly entries: number;
}

async function choose(
  { spool }: Power,
  principal: Principal,
  selections: readonly Selection[],
): Promise<EntryRecord[]> {
  const chosen = new Map<string, EntryRecord>();
  for (const selection of selections) {
    for await (const entry of selectAll(spool, principal, { ...selection, active: false })) {
      requireAlter(principal, entry);
      if (chosen.set(entryKey(entry), entry).size > entriesMax) {
        throw new Refusal(
          'INVALID_ARGUMENT',
          `More than ${entriesMax} entries are selected. Select fewer, by class or date.`,
        );
      }
    }
  }
  return [...chosen.values()];
}

/** With `remove`, entries are held while they are written, so that no job is both run and saved. */
export async function offload(
  power: Power,
  principal: Principal,
  order: FileOrder & { remove: boolean; append: boolean },
): Promise<FileResult> {
  const { spool, changes } = power;
  requireRight(principal, 'OPERATOR', 'to offload entries');
  const reel = await reelNamed(power, order.file, order.token);
  const path = reel ? `TAPE ${reel.serial}` : exportPath(power.exportDirectory, order.file, ending);
  const request = requestKey(principal, 'offload', order.requestId);
  const acting = { actor: principal.name, explicit: false };

  const saved = await changes.once(request, async () => {
    if (reel) requireRoom(reel, order.append);
    else if (!order.append) requireNew(path);
    const chosen = await choose(power, principal, order.selections);
    const hold = `${request}:${randomUUID()}`;
    if (order.remove)
      await changes.applyTo(chosen.map(entryKey), { kind: 'hold' }, { ...acting, request: hold });

    const keys: string[] = [];
    async function* frames(): AsyncGenerator<Buffer> {
      for (const first of chosen) {
        const entry = await spool.store.entry(first);
        if (!entry || entry.active) continue;
        for await (const part of pack(spool, entry, { disposition: first.disposition })) yield frameOf(part);
        keys.push(entryKey(entry));
      }
    }
    if (chosen.length > 0)
      await (reel ? writeToReel(power, reel, order.token, frames) : writeWhole(path, frames(), order.append));
    return keys.join();
  });

  const keys = saved.split(',').filter(Boolean);
  if (order.remove)
    await changes.applyTo(keys, { kind: 'delete' }, { ...acting, request: `${request}:delete` });
  return { path, entries: keys.length };
}

/** A repeat of the request after a failure adds only what is still missing. */
export async function load(power: Power, principal: Principal, order: FileOrder): Promise<FileResult> {
  requireRight(principal, 'OPERATOR', 'to load entries');
  const reel = await reelNamed(power, order.file, order.token);
  if (!reel) return loadFile(power, principal, order, exportPath(power.exportDirectory, order.file, ending));

  const copy = await copyOfReel(power, reel, order.token);
  return loadFile(power, principal, order, copy, `TAPE ${reel.serial}`).finally(() =>
    rm(copy, { force: true }),
  );
}

async function loadFile(
  power: Power,
  principal: Principal,
  order: FileOrder,
  path: string,
  name = path,
): Promise<FileResult> {
  const stem = createHash('sha256')
    .update(order.requestId || randomUUID())
    .digest('hex');
  for await (const _checked of readFrames(path, name));

  const parts = readFrames(path);
  let entries = 0;
  try {
    // Parts of a parcel that is not selected have no header, and are passed over here.
    for (let next = await parts.next(); !next.done; next = await parts.next()) {
      const { header } = next.value;
      const entry = header && recordOf(header.entry);
      if (!header || !entry || !order.selections.some((selection) => matches(selection, entry))) continue;
      await unpack(
        power,
        principal,
        { requestId: `${stem}:${entries++}`, owner: entry.owner },
        header,
        dataOf(parts),
      );
    }
  } finally {
    await parts.return(undefined);
  }
  return { path: name, entries };
}
