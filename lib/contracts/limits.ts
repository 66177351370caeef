/** Limits that both ends of a call must know. */

export const deckBytesMax = 32 * 1024 * 1024;
export const deckJobsMax = 1000;
/** The most bulk data in one gRPC message or one stored chunk; JetStream refuses a message over 1 MiB. */
export const chunkBytesMax = 512 * 1024;
export const batchSubmissionsMax = 1000;
export const listingBytesMax = 3 * 1024 * 1024;
export const requestIdLengthMax = 128;
export const pageSizeDefault = 100;
export const pageSizeMax = 1000;

export function pageSizeOf(requested: number): number {
  return Math.min(requested || pageSizeDefault, pageSizeMax);
}

export const memberBytesMax = 256 * 1024 * 1024;
