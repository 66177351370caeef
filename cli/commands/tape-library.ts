// `opsframe tape put|get|ls|rm`: the installation's tape library.

import { randomUUID } from 'node:crypto';
import { formatFrom } from '../../lib/client/data-sets.ts';
import { dataIn, partsOf, type Tapes } from '../../lib/client/tapes.ts';
import { type Reel, TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { describeFormat } from '../../lib/records/format.ts';
import { withProgress } from '../../lib/terminal/long-work.ts';
import { type JsonOption, printJson, printLines, printTable } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { openInput, writeOutput } from '../data-sets/transfer.ts';

async function openLibrary(): Promise<Tapes> {
  return (await openSession()).connect(TapeServiceService, 'devices');
}

function reelJson(reel: Reel): object {
  return { ...reel, files: reel.files.map((file) => ({ ...file, format: formatFrom(file.format) })) };
}

export async function put(
  path: string,
  { replace = false, owner, json }: JsonOption & { replace?: boolean; owner?: string },
): Promise<void> {
  const read = await openInput(path);
  const head = { requestId: randomUUID(), replace, owner };
  const { reel } = await (await openLibrary()).putReel(() => partsOf(head, read()));
  if (!reel) throw new Error('the devices service did not describe the tape that it stored');
  await (json
    ? printJson({ reel: reelJson(reel) })
    : printLines([`${reel.serial} is in the library, with ${counted(reel.files.length, 'file')}`]));
}

export async function get(serial: string, path: string | undefined): Promise<void> {
  const library = await openLibrary();
  const { reels } = await library.listReels({ serial }, retryOverRestart);
  await writeOutput(path, withProgress(dataIn(library.getReel({ serial })), reels[0]?.bytes));
}

export async function list(serial: string | undefined, { json }: JsonOption): Promise<void> {
  const { reels } = await (await openLibrary()).listReels({ serial: serial ?? '' }, retryOverRestart);
  if (json) return printJson({ reels: reels.map(reelJson) });

  const rows = reels.flatMap(({ serial, owner, files }) =>
    files.length === 0
      ? [[serial, owner, '', '', '', '', '']]
      : files.map(({ fileId, format, blocks, expires }, index) => [
          serial,
          owner,
          String(index + 1),
          fileId,
          describeFormat(formatFrom(format)),
          String(blocks),
          expires,
        ]),
  );
  await printTable(['TAPE', 'OWNER', 'FILE', 'ID', 'FORMAT', 'BLOCKS', 'EXPIRES'], rows);
}

export async function remove(
  serial: string,
  { purge = false, json }: JsonOption & { purge?: boolean },
): Promise<void> {
  await (await openLibrary()).deleteReel({ requestId: randomUUID(), serial, purge }, retryOverRestart);
  await (json
    ? printJson({ deleted: serial.toUpperCase() })
    : printLines([`${serial.toUpperCase()} is deleted`]));
}
