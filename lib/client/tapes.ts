/** What the devices service and its callers share about tapes. */

import type { TapeServiceService } from '../contracts/gen/opsframe/devices/v1/tapes.ts';
import type { Client } from '../platform/rpc/client.ts';
import { pieceBytesMax } from './data-sets.ts';

export type Tapes = Client<typeof TapeServiceService>;
export type Pieces = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Tape marks follow a labelled file's header labels, its data and its trailer labels. */
export const marksPerFile = 3;

export const tapeOperations = ['BSF', 'BSR', 'DSE', 'ERG', 'FSF', 'FSR', 'REW', 'RUN', 'WTM'] as const;
export type TapeOperationName = (typeof tapeOperations)[number];

export function isUnexpired({ expires }: { expires: string }, now: number): boolean {
  return expires === 'never' || Date.parse(expires) > now;
}

/** The messages of an upload, each with the fields of `head`. */
export async function* partsOf<Head>(
  head: Head,
  pieces: Pieces,
): AsyncGenerator<Head & { data: Buffer; last: boolean }> {
  for await (const data of pieces) {
    for (let offset = 0; offset < data.length; offset += pieceBytesMax)
      yield { ...head, data: data.subarray(offset, offset + pieceBytesMax), last: false };
  }
  yield { ...head, data: Buffer.alloc(0), last: true };
}

export async function* dataIn(parts: AsyncIterable<{ data: Buffer }>): AsyncGenerator<Buffer> {
  for await (const { data } of parts) yield data;
}
