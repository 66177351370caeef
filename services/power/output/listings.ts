import { randomUUID } from 'node:crypto';
import { chunkBytesMax, listingBytesMax } from '../../../lib/contracts/limits.ts';
import { checkedUserName, type Principal } from '../../../lib/platform/auth/principal.ts';
import type { Chunk } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { advance, startPosition } from '../../../lib/text/pages.ts';
import { checkedAttributes, checkedName, type GivenAttributes } from '../queue/attributes.ts';
import { expectBlob } from '../queue/garbage.ts';
import { inlineBytesMax, type Spool, spoolFull } from '../queue/spool.ts';
import type { EntryRecord, OutputQueue } from '../store/records.ts';

export interface NewOutput
  extends Partial<Pick<EntryRecord, 'fromNode' | 'fromUser' | 'createdAt' | 'linesPerPage'>> {
  readonly queue: OutputQueue;
  readonly name: string;
  readonly owner: string;
  readonly attributes: GivenAttributes;
  readonly trace?: Trace | undefined;
}

type Parts = Iterable<Buffer> | AsyncIterable<Buffer>;

/** The USER text of the listing in which a notification travels between nodes. */
export const notificationUser = 'NTFY';

function ownerFor(principal: Principal, given: string): string {
  if (principal.kind === 'service') return checkedUserName(given);
  if (given === '' || given.toUpperCase() === principal.name) return principal.name;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${principal.name} may not make a listing for another user. Leave the owner out.`,
  );
}

/** In pieces of the size of a chunk, and then the rest. */
async function* regrouped(parts: Parts): AsyncGenerator<Buffer> {
  let pending: Buffer = Buffer.alloc(0);
  for await (const part of parts) {
    for (
      pending = Buffer.concat([pending, part]);
      pending.length >= chunkBytesMax;
      pending = pending.subarray(chunkBytesMax)
    ) {
      yield pending.subarray(0, chunkBytesMax);
    }
  }
  if (pending.length > 0) yield pending;
}

/** Makes entries of the output queues that no run here wrote. */
export class Listings {
  private readonly spool: Spool;

  constructor(spool: Spool) {
    this.spool = spool;
  }

  /** Returns the listing's number. An empty owner is the caller. */
  create(
    principal: Principal,
    requestId: string,
    listing: Omit<NewOutput, 'queue'>,
    data: Buffer,
  ): Promise<number> {
    if (data.length > listingBytesMax) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `The listing is over ${listingBytesMax / 2 ** 20} MiB. Split it.`,
      );
    }
    const output = { ...listing, queue: 'LST', owner: ownerFor(principal, listing.owner) } as const;
    // A service's files tell of work that the spool has already taken, so they get in even when it is full.
    return this.add(
      requestKey(principal, 'create listing', requestId),
      output,
      [data],
      principal.kind === 'user',
    );
  }

  /** Stores output of any size in constant memory. `bounded` refuses it when the spool is full. */
  async add(
    request: string,
    { attributes, trace, ...output }: NewOutput,
    parts: Parts,
    bounded: boolean,
  ): Promise<number> {
    const { spool } = this;
    const given = checkedAttributes(output.queue, attributes, spool.node);
    const name = checkedName(output.name);
    const linesPerPage = output.linesPerPage || spool.site.linesPerPage;
    const blob = `listing-${randomUUID()}`;
    const chunks: Chunk[] = [];
    let inline: Buffer | undefined;
    let position = startPosition;
    let bytes = 0;

    for await (const piece of regrouped(parts)) {
      position = advance(position, piece, linesPerPage);
      bytes += piece.length;
      if (bounded && bytes > spool.site.spoolBytesMax) throw spoolFull(spool);
      if (bytes <= inlineBytesMax) {
        inline = piece;
        continue;
      }
      // Said again with each chunk, since a slow sender may take longer than the sweep allows.
      await expectBlob(spool, blob);
      chunks.push(...(await spool.blobs.append(blob, piece)).map((chunk) => ({ ...chunk, position })));
    }

    const entry = {
      ...output,
      name,
      class: given.class ?? 'A',
      priority: given.priority ?? 3,
      disposition: given.disposition ?? 'D',
      user: given.user ?? '',
      form: given.form || undefined,
      copies: given.copies ?? 1,
      node: given.node || undefined,
      toUser: given.toUser || undefined,
      records: position.lines + Number(position.midLine),
      pages: output.queue === 'LST' ? position.pages : undefined,
      linesPerPage,
      bytes,
      blob: chunks.length > 0 ? blob : undefined,
    };
    const isNotification =
      entry.fromNode && !entry.node && entry.user === notificationUser && entry.records === 1;
    const notification = isNotification ? inline?.toString('utf8', 0, 200).replace(/\p{C}/gu, '') : undefined;
    const answer = await spool.store.scripts.addListing(
      { request, notification, entry, trace, bounded, chunks: chunks.length > 0 ? chunks : undefined },
      inline,
    );
    if (answer === 'full') throw spoolFull(spool);
    return answer;
  }
}
