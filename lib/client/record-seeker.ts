/** Finds a cluster's records by key, one question at a time, over one SeekRecords stream. */
import { SeekRecordsRequest, type SeekRecordsResponse } from '../contracts/gen/opsframe/devices/v1/disks.ts';
import { Refusal } from '../platform/refusal.ts';
import type { CallOptions } from '../platform/rpc/client.ts';
import { refusalOf } from '../platform/rpc/status.ts';
import type { Disks } from './data-sets.ts';

export interface RecordSeeker {
  /** After a refusal, the seeker is closed. */
  seek(question: Partial<SeekRecordsRequest>): Promise<SeekRecordsResponse>;
  close(): void;
}

/** With an `etag`, the first question is refused if the cluster has changed since. */
export async function openSeeker(
  disks: Disks,
  { fileId, volume, etag = '' }: { fileId: string; volume: string; etag?: string },
  options?: CallOptions,
): Promise<RecordSeeker> {
  const stream = await disks.seekRecords(options);
  const answers: AsyncIterator<SeekRecordsResponse> = stream[Symbol.asyncIterator]();
  return {
    async seek(question) {
      stream.write(SeekRecordsRequest.create({ fileId, volume, etag, ...question }));
      const answer = await answers.next().catch((error: unknown) => {
        throw refusalOf(error, 'The devices service');
      });
      if (answer.done) throw new Refusal('UNAVAILABLE', `The search in ${fileId} has ended. Open it again.`);
      return answer.value;
    },
    close: () => stream.cancel(),
  };
}
