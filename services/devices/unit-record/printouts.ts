/** The finished files of printers and punches, for users to fetch. */
import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Printout } from '../../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { hasRight, mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { mayInQueue } from '../../../lib/platform/auth/scope.ts';
import { ignoreMissing } from '../../../lib/platform/host-files.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Room } from './room.ts';

type Parts = Pick<Room, 'volume' | 'store'>;

const filePattern = /^(?:printers|punches)\/[0-9A-F]{3}\/(\d{1,15})-([\w$#@]+)-[\w-]+\.(?:txt|pdf|pun)$/;
const scannedMax = 1000;

const sourceRecord = z.object({ owner: z.string(), jobName: z.string(), class: z.string() });
export type Source = z.infer<typeof sourceRecord>;

export const sourceKey = (file: string): string => `printout:${file}`;

const jobNumberOf = (file: string): number => Number(filePattern.exec(file)?.[1]);
const sortKeyOf = (file: string): string => `${String(jobNumberOf(file)).padStart(15, '0')} ${file}`;

/** Undefined if the file is gone, or is not the caller's to see. */
async function printoutOf(
  { volume, store }: Parts,
  principal: Principal,
  file: string,
): Promise<Printout | undefined> {
  const [, number, jobName] = filePattern.exec(file) ?? [];
  if (jobName === undefined) return undefined;
  const source = await store.load(sourceKey(file), sourceRecord);
  const queue = file.endsWith('.pun') ? 'PUN' : 'LST';
  const maySee = source
    ? mayAccess(principal, source.owner) &&
      mayInQueue(principal, 'DISPLAY', { queue, class: source.class, name: source.jobName })
    : hasRight(principal, 'OPERATOR') && !principal.scope?.queues;
  const facts = maySee && (await stat(join(volume, file)).catch(ignoreMissing));
  if (!facts) return undefined;
  return {
    file,
    jobNumber: Number(number),
    jobName,
    owner: source?.owner ?? '',
    bytes: facts.size,
    time: facts.mtime,
  };
}

async function allFiles(volume: string): Promise<string[]> {
  const within = async (folders: string[]): Promise<string[]> => {
    const lists = folders.map(async (folder) =>
      ((await readdir(join(volume, folder)).catch(ignoreMissing)) ?? []).map((name) => `${folder}/${name}`),
    );
    return (await Promise.all(lists)).flat();
  };
  const devices = (await within(['printers', 'punches'])).filter((folder) => /\/[0-9A-F]{3}$/.test(folder));
  return (await within(devices)).filter((file) => filePattern.test(file));
}

export async function listPrintouts(
  parts: Parts,
  principal: Principal,
  { jobNumber, size, start }: { jobNumber: number; size: number; start: string },
): Promise<{ printouts: Printout[]; nextPageToken: string }> {
  const keys = (await allFiles(parts.volume))
    .filter((file) => !jobNumber || jobNumberOf(file) === jobNumber)
    .map(sortKeyOf)
    .filter((key) => !start || key < start)
    .sort()
    .reverse();
  const scanned = keys.slice(0, hasRight(principal, 'OPERATOR') ? size : scannedMax);
  const found = await Promise.all(
    scanned.map((key) => printoutOf(parts, principal, key.slice(key.indexOf(' ') + 1))),
  );
  const printouts = found.filter((each) => each !== undefined);
  const last = printouts.length > size ? printouts[size - 1] : undefined;
  const rest = keys.length > scanned.length ? (scanned.at(-1) ?? '') : '';
  return { printouts: printouts.slice(0, size), nextPageToken: last ? sortKeyOf(last.file) : rest };
}

export async function* readPrintout(
  parts: Parts,
  principal: Principal,
  file: string,
): AsyncGenerator<{ data: Buffer }> {
  if (!(await printoutOf(parts, principal, file)))
    throw new Refusal(
      'NOT_FOUND',
      `There is no printout ${file.slice(0, 120)} that ${principal.name} may see. It may have been collected.`,
    );
  for await (const data of createReadStream(join(parts.volume, file))) yield { data };
}
