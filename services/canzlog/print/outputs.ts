// Where PRINT's text goes. It is written to a file first, since a member's size must be known, and a retry starts again.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { formatMessage, writeDataSet } from '../../../lib/client/data-sets.ts';
import { putMember } from '../../../lib/client/library-calls.ts';
import { Output, WriteMode } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { CreateListingRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { chunkBytesMax, listingBytesMax } from '../../../lib/contracts/limits.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { checkedMember, fullName, type MemberName } from '../../../lib/members/names.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { unknownFormat } from '../../../lib/records/format.ts';
import type { Canzlog } from '../canzlog.ts';

export type Destination =
  { kind: 'listing' } | { kind: 'data set'; fileId: string } | { kind: 'member'; name: MemberName };

/** LST, LIBRARY(MEMBER), LIBRARY.SUBLIB(MEMBER) or a data set's file id. */
export function destinationOf(given: string): Destination {
  const text = given.toUpperCase();
  const [, sublibrary, name = '', type = 'LST'] = /^([^()]+)\(([^().]+)(?:\.([^()]+))?\)$/.exec(text) ?? [];
  if (sublibrary) return { kind: 'member', name: checkedMember({ sublibrary, name, type }) };
  if (text === 'LST') return { kind: 'listing' };
  if (/^[\w$#@.-]{1,44}$/.test(text)) return { kind: 'data set', fileId: text };
  throw wrong(
    `"${given.slice(0, 60)}" is no OUTPUT. Give LST, LIBRARY(MEMBER) or a data set. For a local file, use \`opsframe log --print\`.`,
  );
}

/** Whole lines, in pieces that one entry of the list queue takes. */
async function* listingsOf(path: string): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const piece of createReadStream(path, { highWaterMark: chunkBytesMax })) {
    rest = Buffer.concat([rest, piece]);
    if (rest.length <= listingBytesMax) continue;
    const end = rest.lastIndexOf('\n', listingBytesMax - 1) + 1;
    yield rest.subarray(0, end);
    rest = rest.subarray(end);
  }
  if (rest.length > 0) yield rest;
}

/** Stores the file with the user's rights of this moment, and says where. */
export async function store(
  canzlog: Canzlog,
  order: { user: string; requestId: string },
  path: string,
  destination: Destination,
): Promise<string> {
  const { disks, editor, power } = canzlog.services;
  const open = (): AsyncIterable<Buffer> => createReadStream(path, { highWaterMark: chunkBytesMax });
  if (destination.kind === 'member') {
    const header = {
      name: destination.name,
      sizeBytes: (await stat(path)).size,
      replace: true,
      define: true,
    };
    await putMember(editor, header, open, await canzlog.asUser(order.user));
    return fullName(destination.name);
  }

  if (destination.kind === 'data set') {
    const { fileId } = destination;
    const options = await canzlog.asUser(order.user);
    const old = await disks
      .getDataSet({ fileId, volume: '' }, options)
      .catch((error: unknown) => (isRefusal(error, 'NOT_FOUND') ? undefined : Promise.reject(error)));
    const format = formatMessage({ ...unknownFormat, kind: 'LINES' });
    await writeDataSet(
      disks,
      Output.create({ fileId, format, mode: old ? WriteMode.REWRITE : WriteMode.UNSPECIFIED }),
      open,
      options,
    );
    return fileId;
  }

  const numbers: string[] = [];
  for await (const data of listingsOf(path)) {
    const request = CreateListingRequest.create({
      requestId: order.requestId && `${order.requestId}:${numbers.length}`,
      name: 'CANZLOG',
      data,
    });
    numbers.push(
      formatJobNumber((await power.createListing(request, await canzlog.asUser(order.user))).number),
    );
  }
  return `LST CANZLOG ${numbers[0]}${numbers.length > 1 ? ` TO ${numbers.at(-1)}, IN ${numbers.length} ENTRIES` : ''}`;
}
