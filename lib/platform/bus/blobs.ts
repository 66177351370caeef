import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { chunkBytesMax } from '../../contracts/limits.ts';
import { subjectToken } from '../../contracts/subjects.ts';
import { Refusal } from '../refusal.ts';
import type { Bus } from './bus.ts';

const chunksInFlightMax = 4;

/** Where a chunk is, and how to know it. The owner keeps these; the stream has no index of its own. */
export const chunkReference = z.object({ sequence: z.number(), bytes: z.number(), checksum: z.number() });
export type Chunk = z.infer<typeof chunkReference>;

/** A service's bulk data, as checksummed chunks in a stream that outsiders cannot subscribe to. */
export class Blobs {
  private readonly bus: Bus;
  private readonly stream: string;
  private readonly subjectPrefix: string;

  static async open(bus: Bus, service: string): Promise<Blobs> {
    const blobs = new Blobs(bus, service);
    await bus.ensureStream({ name: blobs.stream, subjects: `${blobs.subjectPrefix}*`, format: 1 });
    return blobs;
  }

  private constructor(bus: Bus, service: string) {
    this.bus = bus;
    this.stream = `OPSFRAME_${service.toUpperCase()}_BLOBS`;
    this.subjectPrefix = `_opsframe.blob.${service}.`;
  }

  /** Adds chunks to a blob. Chunks whose references get lost go when the blob is removed. */
  async append(blob: string, data: Uint8Array): Promise<Chunk[]> {
    const subject = this.subjectPrefix + subjectToken(blob);
    const pieces: Uint8Array[] = [];
    for (let start = 0; start < data.length; start += chunkBytesMax) {
      pieces.push(data.subarray(start, start + chunkBytesMax));
    }

    const chunks: Chunk[] = [];
    while (pieces.length > 0) {
      const window = pieces.splice(0, chunksInFlightMax);
      const sequences = await this.bus.publish(window.map((piece) => ({ subject, data: piece })));
      for (const [index, piece] of window.entries()) {
        chunks.push({ sequence: sequences[index] ?? 0, bytes: piece.length, checksum: crc32(piece) });
      }
    }
    return chunks;
  }

  async read({ sequence, bytes, checksum }: Chunk): Promise<Buffer> {
    const request = JSON.stringify({ seq: sequence });
    const isWhole = (found: Uint8Array): boolean => found.length === bytes && crc32(found) === checksum;
    let { data } = await this.bus.run(() =>
      this.bus.nats.request(`$JS.API.DIRECT.GET.${this.stream}`, request, { timeout: 10_000 }),
    );
    if (isWhole(data)) return Buffer.from(data.buffer, data.byteOffset, data.length);

    // In a cluster any replica answers that request, even one that lags. This one goes to the leader.
    data = (await this.bus.message(this.stream, sequence))?.data ?? data;
    if (!isWhole(data)) {
      throw new Refusal(
        'DATA_LOSS',
        `Chunk ${sequence} of ${this.stream} is deleted or damaged. Unless it was just deleted, restore NATS's store.`,
      );
    }
    return Buffer.from(data.buffer, data.byteOffset, data.length);
  }

  async remove(blob: string): Promise<void> {
    const filter = this.subjectPrefix + subjectToken(blob);
    await this.bus.run(() => this.bus.manager.streams.purge(this.stream, { filter }));
  }
}
