import type { SubmitRequest, SubmitStreamRequest } from './gen/opsframe/power/v1/power.ts';
import { chunkBytesMax } from './limits.ts';

/** The messages of SubmitStream. */
export function* deckParts(request: SubmitRequest, deck: Buffer): Generator<SubmitStreamRequest> {
  for (let offset = 0; offset < deck.length; offset += chunkBytesMax) {
    const end = offset + chunkBytesMax;
    const value = deck.subarray(offset, end);
    yield { part: { ...request, source: { $case: 'deck', value } }, last: end >= deck.length };
  }
}
