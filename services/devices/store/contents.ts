import { randomUUID } from 'node:crypto';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { syncPath } from '../../../lib/platform/host-files.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import type { Content, DataSetRecord } from './records.ts';

const writeMsMax = 86_400_000;
/** Larger pieces make the garbage collector go over the whole heap more often. */
const readPieceBytes = 256 * 1024;
/** Syncing on the way lets the disk work while more arrives. */
const syncEveryBytes = 64 * 1024 * 1024;

function systemCodeOf(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

function isFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT'].includes(systemCodeOf(error));
}

/**
 * The data of all data sets: one file for each, under a random name, so no user's text is part of a path and
 * empty tracks take no room. Only a file that is listed as garbage is ever removed.
 */
export class Contents {
  private readonly store: Store;
  private readonly directory: string;
  private readonly garbage: string;

  constructor(store: Store, directory: string) {
    this.store = store;
    this.directory = directory;
    this.garbage = `${store.prefix}garbage`;
  }

  /** Stores the data durably, and then lets `keep` enter it in a VTOC. What it does not enter is removed. */
  async write<T>(
    data: AsyncIterable<Buffer> | Iterable<Buffer>,
    keep: (content: Omit<Content, 'records'>) => Promise<T>,
  ): Promise<T> {
    const { store, garbage } = this;
    const id = randomUUID();
    const due = (await this.sharedNow()) + writeMsMax;
    await store.run((redis) => redis.zadd(garbage, due, id));
    try {
      return await keep(await this.fill(id, data));
    } catch (error) {
      if (!isFull(error)) throw error;
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        "The devices service's own disk is full. Free some room, then write it again.",
        { cause: error },
      );
    } finally {
      await store.run((redis) => redis.zadd(garbage, 'XX', 0, id)).catch(() => undefined);
    }
  }

  pathOf(id: string): string {
    return join(this.directory, id);
  }

  /** A folder for what is worked out from the content and can be worked out again. It goes with the content. */
  derivedPathOf(id: string): string {
    return join(this.directory, '..', 'indexes', id);
  }

  async *read({
    fileId,
    volume,
    content,
    format,
  }: Pick<DataSetRecord, 'fileId' | 'volume' | 'content'> &
    Partial<Pick<DataSetRecord, 'format'>>): AsyncGenerator<Buffer> {
    const lost = (cause: string): Refusal =>
      new Refusal(
        'DATA_LOSS',
        `The data of ${fileId} on ${volume} ${cause}. Restore file ${content.id} of the devices directory, or write the data set again.`,
      );
    const file = await open(this.pathOf(content.id)).catch((error: unknown) => {
      throw systemCodeOf(error) === 'ENOENT' ? lost('is missing') : error;
    });

    // Pieces of whole records save each reader from joining them.
    const highWaterMark =
      readPieceBytes - (format?.kind === 'FIXED' ? readPieceBytes % format.recordBytes : 0);
    let [bytes, checksum] = [0, 0];
    for await (const piece of file.createReadStream({ highWaterMark })) {
      bytes += piece.length;
      checksum = crc32(piece, checksum);
      yield piece;
    }
    if (bytes !== content.bytes || checksum !== content.checksum) throw lost('is damaged');
  }

  async collectGarbage(): Promise<void> {
    const { store, garbage } = this;
    const now = await this.sharedNow();
    const due = await store.run((redis) => redis.zrangebyscore(garbage, 0, now, 'LIMIT', 0, 1000));
    if (due.length === 0 || (await store.isBeingBackedUp())) return;
    for (const id of due) {
      await rm(this.derivedPathOf(id), { force: true, recursive: true });
      await rm(this.pathOf(id), { force: true });
      await store.run((redis) => redis.zrem(garbage, id));
    }
  }

  private async sharedNow(): Promise<number> {
    const [seconds] = await this.store.run((redis) => redis.time());
    return Number(seconds) * 1000;
  }

  private async fill(
    id: string,
    data: AsyncIterable<Buffer> | Iterable<Buffer>,
  ): Promise<Omit<Content, 'records'>> {
    let [bytes, checksum, syncedBytes] = [0, 0, 0];
    const file = await open(this.pathOf(id), 'wx', 0o600);
    try {
      let syncing = Promise.resolve();
      for await (const piece of data) {
        if (piece.length === 0) continue;
        bytes += piece.length;
        checksum = crc32(piece, checksum);
        await file.writeFile(piece);
        if (bytes - syncedBytes < syncEveryBytes) continue;

        await syncing;
        syncedBytes = bytes;
        syncing = file.datasync();
        syncing.catch(() => undefined);
      }
      await syncing;
      await file.sync();
    } finally {
      await file.close();
    }
    await syncPath(this.directory);
    return { id, bytes, checksum };
  }
}
