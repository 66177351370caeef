/** Finds a cluster's records by key, in its content and in the changes that are kept beside that. */
import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import type {
  SeekRecordsRequest,
  SeekRecordsResponse,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { RecordError } from '../../../lib/records/format.ts';
import {
  firstPast,
  isAfterStart,
  isSameKey,
  type Key,
  KeyOrder,
  type Seek,
} from '../../../lib/records/keys.ts';
import type { Contents } from '../store/contents.ts';
import type { DataSetRecord } from '../store/records.ts';
import { changesIn, isDeletion } from './changes.ts';
import { type IndexEntry, KeyIndex } from './key-index.ts';
import { isEbcdicOrder, storedFormatOf, storedKeyOf } from './keyed.ts';

const answerRecordsMax = 1000;
const answerBytesMax = 1024 * 1024;
const ordersMax = 64;
const checksPerTurn = 10_000;

interface Found {
  readonly position: Buffer;
  readonly record: Buffer;
}

interface View {
  readonly index: KeyIndex;
  /** The records that were put since the content was written, in this order. */
  readonly added: Found[];
}

export const fromStart: Seek = { from: Buffer.alloc(0), exclusive: false, backwards: false };

/** It holds the cluster's files open, so later writes do not show. */
export class ClusterReader {
  readonly fileId: string;
  /** By `identityOf`. */
  readonly changes = new Map<string, Buffer>();
  private readonly contents: Contents;
  private readonly dataSet: DataSetRecord;
  private readonly own: KeyOrder | undefined;
  private readonly views = new Map<string, View>();
  private descriptor: number | undefined;

  private constructor(contents: Contents, dataSet: DataSetRecord) {
    this.fileId = dataSet.fileId;
    this.contents = contents;
    this.dataSet = dataSet;
    this.own = storedKeyOf(dataSet) && this.orderBy();
  }

  static async open(contents: Contents, dataSet: DataSetRecord): Promise<ClusterReader> {
    const reader = new ClusterReader(contents, dataSet);
    if (dataSet.changes) {
      const data = contents.read({ ...dataSet, content: dataSet.changes.content });
      for await (const batch of changesIn(data, storedFormatOf(dataSet)))
        for (const record of batch) reader.changes.set(reader.identityOf(record), record);
    }
    try {
      reader.descriptor = openSync(contents.pathOf(dataSet.content.id), 'r');
    } catch {
      throw reader.lost('is missing');
    }
    return reader;
  }

  static async with<T>(
    contents: Contents,
    dataSet: DataSetRecord,
    work: (reader: ClusterReader) => Promise<T>,
  ): Promise<T> {
    const reader = await ClusterReader.open(contents, dataSet);
    try {
      return await work(reader);
    } finally {
      reader.close();
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    for (const { index } of this.views.values()) index.close();
  }

  /** In the cluster's own collation, and by default by its own key. */
  orderBy(given?: Key): KeyOrder {
    const own = storedKeyOf(this.dataSet);
    const key = given ?? own;
    if (!key) throw new RecordError('it has no key: read it from its start');
    const collated = isEbcdicOrder(this.dataSet);
    return new KeyOrder(key, own, () => collated);
  }

  /** The record's position in the cluster's own order, as text. */
  identityOf(record: Buffer): string {
    return this.own?.positionOf(record).toString('latin1') ?? '';
  }

  async *records(order: KeyOrder, seek: Seek): AsyncGenerator<Found> {
    yield* this.scan(await this.viewOf(order), seek);
  }

  async seek(request: SeekRecordsRequest): Promise<SeekRecordsResponse> {
    const { dataSet } = this;
    const own = storedKeyOf(dataSet);
    const key = request.key ?? own;
    const fits =
      key &&
      key.length > 0 &&
      key.length <= 255 &&
      key.offset + key.length <= storedFormatOf(dataSet).recordBytes;
    if (dataSet.organization === 'SD' || !fits)
      throw new RecordError(
        'a search needs a cluster, and a key of 1 to 255 bytes within its records: give them',
      );

    const order = new KeyOrder(key, own, (_, index) => request.collated[index] === 1);
    const answer: SeekRecordsResponse = { positions: [], records: [], more: false };
    let bytes = 0;
    for (const { position, record } of this.scan(await this.viewOf(order), request)) {
      answer.positions.push(position);
      answer.records.push(record);
      bytes += record.length;
      answer.more =
        answer.records.length >= Math.min(request.count, answerRecordsMax) || bytes >= answerBytesMax;
      if (answer.more) break;
    }
    return answer;
  }

  /** Up to `countMax` records whose key is that of this one. */
  async withKeyOf(record: Buffer, order: KeyOrder, countMax: number): Promise<Buffer[]> {
    const from = order.positionOf(record).subarray(0, order.key.length);
    const records: Buffer[] = [];
    for (const found of this.scan(await this.viewOf(order), { ...fromStart, from }))
      if (!from.equals(found.position.subarray(0, from.length)) || records.push(found.record) >= countMax)
        break;
    return records;
  }

  async highestSlot(): Promise<number> {
    const [last] = this.scan(await this.viewOf(this.orderBy()), { ...fromStart, backwards: true });
    return last?.record.readUInt32BE() ?? 0;
  }

  /**
   * For a cluster that is about to be entered: makes its indexes, and refuses a unique key that it has twice.
   * If it has changes, only those are checked, except for the index `newlyBuilt`.
   */
  async prepareIndexes(newlyBuilt?: string): Promise<void> {
    if (this.own) await this.viewOf(this.own);
    for (const { name, key, unique } of this.dataSet.indexes?.filter(({ built }) => built) ?? []) {
      const order = this.orderBy(key);
      await this.viewOf(order);
      if (!unique) continue;
      const isChecked = this.dataSet.changes && name !== newlyBuilt;
      const repeated = await (isChecked ? this.repeatedAmongChanges(order) : this.firstRepeated(order));
      if (!repeated) continue;

      const bytes = repeated.subarray(key.offset, key.offset + key.length);
      const text = codePage(this.dataSet.format.codePage.replace('UTF-8', '') || 'latin1').decode(bytes);
      const shown = /\p{Cc}/u.test(text) ? `X'${bytes.toString('hex').toUpperCase()}'` : `'${text}'`;
      throw new RecordError(
        `two records have the key ${shown} of ${name}: change one, or define it with NONUNIQUEKEY`,
      );
    }
  }

  private async repeatedAmongChanges(order: KeyOrder): Promise<Buffer | undefined> {
    for (const { record } of (await this.viewOf(order)).added)
      if ((await this.withKeyOf(record, order, 2)).length > 1) return record;
    return undefined;
  }

  private async firstRepeated(order: KeyOrder): Promise<Buffer | undefined> {
    const { length } = order.key;
    let previous: Buffer | undefined;
    let count = 0;
    for (const { position, record } of this.scan(await this.viewOf(order), fromStart)) {
      if (previous?.compare(position, 0, length, 0, length) === 0) return record;
      previous = position;
      if (++count % checksPerTurn === 0) await nextTurn();
    }
    return undefined;
  }

  private async viewOf(order: KeyOrder): Promise<View> {
    const { own, views } = this;
    const name = `${order.key.offset} ${order.key.length} ${order.collated.toString('latin1')}`;
    const known = views.get(name);
    if (known) return known;
    if (views.size >= ordersMax)
      throw new RecordError(`one reader uses at most ${ordersMax} keys: use fewer`);

    const isOwn = own !== undefined && isSameKey(order.key, own.key) && order.collated.equals(own.collated);
    const added = [...this.changes.values()]
      .filter((record) => !isDeletion(record) && order.includes(record.length))
      .map((record) => ({ position: order.positionOf(record), record }))
      .sort((one, other) => one.position.compare(other.position));
    const view = { index: await KeyIndex.open(this.contents, this.dataSet, order, isOwn), added };
    views.set(name, view);
    return view;
  }

  private *scan({ index, added }: View, seek: Seek): Generator<Found> {
    const [step, back] = seek.backwards ? [-1, 1] : [1, 0];
    let place = firstPast(index.count, (at) => isAfterStart(index.at(at).position, seek)) - back;
    let addedPlace =
      firstPast(added.length, (at) => isAfterStart(added[at]?.position ?? seek.from, seek)) - back;

    for (;;) {
      const entry = place >= 0 && place < index.count ? index.at(place) : undefined;
      const change = added[addedPlace];
      if (change && (!entry || change.position.compare(entry.position) * step < 0)) {
        yield change;
        addedPlace += step;
      } else if (entry) {
        const record = this.recordAt(entry);
        if (this.changes.size === 0 || !this.changes.has(this.identityOf(record)))
          yield { position: entry.position, record };
        place += step;
      } else return;
    }
  }

  private recordAt({ offset, length, checksum }: IndexEntry): Buffer {
    const record = Buffer.allocUnsafe(length);
    const read = readSync(this.descriptor ?? -1, record, 0, length, offset);
    if (read < length || crc32(record) !== checksum) throw this.lost('is damaged');
    return record;
  }

  private lost(cause: string): Refusal {
    const { fileId, volume, content } = this.dataSet;
    return new Refusal(
      'DATA_LOSS',
      `The data of ${fileId} on ${volume} ${cause}. Restore file ${content.id} of the devices directory, or write the data set again.`,
    );
  }
}
