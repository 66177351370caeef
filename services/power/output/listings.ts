import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { listingBytesMax } from '../../../lib/contracts/limits.ts';
import { checkedUserName, type Principal } from '../../../lib/platform/auth/principal.ts';
import type { Chunk } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { countLines } from '../../../lib/text/line-count.ts';
import {
  type Attributes,
  checkedAttributes,
  checkedName,
  type GivenAttributes,
} from '../queue/attributes.ts';
import { expectBlob } from '../queue/garbage.ts';
import { inlineBytesMax, type Spool } from '../queue/spool.ts';

export interface NewListing {
  readonly requestId: string;
  readonly name: string;
  /** Empty for the caller. */
  readonly owner: string;
  readonly attributes: GivenAttributes;
  readonly data: Buffer;
  readonly trace: Trace | undefined;
}

interface ListingInput extends Attributes {
  readonly request: string;
  readonly name: string;
  readonly owner: string;
  readonly records: number;
  readonly bytes: number;
  readonly trace: Trace | undefined;
  readonly blob?: string;
  readonly chunks?: Chunk[];
}

function ownerFor(principal: Principal, given: string): string {
  if (principal.kind === 'service') return checkedUserName(given);
  if (given === '' || given.toUpperCase() === principal.name) return principal.name;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${principal.name} may not make a listing for another user. Leave the owner out.`,
  );
}

/** Makes entries of the list queue that no run wrote. */
export class Listings {
  private readonly spool: Spool;
  private readonly script: Script<ListingInput, number>;

  constructor(spool: Spool) {
    this.spool = spool;
    this.script = spool.script([new URL('./scripts/listing.lua', import.meta.url)], z.number());
  }

  /** Returns the listing's number. */
  async create(principal: Principal, listing: NewListing): Promise<number> {
    const { data, trace } = listing;
    if (data.length > listingBytesMax) {
      throw new Refusal(
        'INVALID_ARGUMENT',
        `The listing is over ${listingBytesMax / 2 ** 20} MiB. Split it.`,
      );
    }
    const input = {
      ...checkedAttributes('LST', listing.attributes),
      request: requestKey(principal, 'create listing', listing.requestId),
      name: checkedName(listing.name),
      owner: ownerFor(principal, listing.owner),
      records: countLines(data),
      bytes: data.length,
      trace,
    };
    if (data.length <= inlineBytesMax) return this.script(input, data);

    const blob = `listing-${randomUUID()}`;
    await expectBlob(this.spool, blob);
    return this.script({ ...input, blob, chunks: await this.spool.blobs.append(blob, data) });
  }
}
