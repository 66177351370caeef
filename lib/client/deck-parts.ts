import type { SubmitRequest, SubmitStreamRequest } from '../contracts/gen/opsframe/power/v1/power.ts';
import { chunkBytesMax } from '../contracts/limits.ts';

/** The messages of SubmitStream. An empty deck has one too, so that the spool says what is wrong with it. */
export function* deckParts(request: SubmitRequest, deck: Buffer): Generator<SubmitStreamRequest> {
  for (let offset = 0; offset < Math.max(deck.length, 1); offset += chunkBytesMax) {
    const end = offset + chunkBytesMax;
    const value = deck.subarray(offset, end);
    yield { part: { ...request, source: { $case: 'deck', value } }, last: end >= deck.length };
  }
}
