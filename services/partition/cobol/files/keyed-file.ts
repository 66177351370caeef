/** READ, START, WRITE, REWRITE and DELETE on one open KSDS or RRDS, with COBOL's file statuses. */
import { RecordError } from '../../../../lib/records/format.ts';
import { type Key, type KeyOrder, slotKey, withSlot } from '../../../../lib/records/keys.ts';
import type { Answer, Question } from '../channel.ts';
import { type Cluster, type Found, gapAfter, positionIn, type View } from './cluster.ts';
import type { Coding } from './coding.ts';
import type { Opening } from './opening.ts';

const statuses = {
  done: 0,
  duplicate: 2,
  atEnd: 10,
  outOfSequence: 21,
  keyExists: 22,
  notFound: 23,
  noSuchSlot: 24,
  notRead: 43,
  wrongLength: 44,
  noNext: 46,
  notForInput: 47,
  notForOutput: 48,
  notForUpdate: 49,
};
/** Of START, in GnuCOBOL's numbers. */
const relations = [undefined, '=', '<', '<=', '>', '>=', undefined, 'FIRST', 'LAST'] as const;
const aheadRecordsMax = 256;
const aheadBytesMax = 48 * 1024;
const slotMax = 2 ** 31 - 1;

export interface KeyedAccess {
  readonly opening: Pick<Opening, 'mode' | 'sequentialAccess' | 'recordBytesMin' | 'recordBytesMax'>;
  readonly cluster: Cluster;
  readonly hasSlots: boolean;
  /** Whether the step may change the cluster, so that records must not be read ahead. */
  mayChange(): boolean;
  /** The cluster's own key. */
  readonly own: KeyOrder;
  /** The program's keys, in its order, and then any others that must stay unique. */
  readonly keys: { order: KeyOrder; duplicates: boolean }[];
  readonly coding: Coding | undefined;
  /** Gives the record with its signed numbers as release 0.1.0 wrote them, if that differs within the key. */
  readonly respell?: ((record: Buffer, key: Key) => Buffer | undefined) | undefined;
}

export class KeyedFile {
  private readonly access: KeyedAccess;
  private readonly cluster: Cluster;
  private readonly own: View;
  private readonly keys: { view: View; duplicates: boolean }[];
  /** The key of reference, and the gaps from which the next READ goes on in each direction. */
  private cursor: { view: View; forwards: string | undefined; backwards: string | undefined };
  /** Set while the last statement was a READ that succeeded. */
  private lastRead: Buffer | undefined;
  private aheadCount = 1;

  constructor(access: KeyedAccess) {
    const { cluster, own, keys } = access;
    this.access = access;
    this.cluster = cluster;
    this.own = cluster.viewOf(own);
    this.keys = keys.map(({ order, duplicates }) => ({ view: cluster.viewOf(order), duplicates }));
    this.cursor = { view: this.viewOf(0), forwards: '', backwards: '' };
  }

  /**
   * The numbers are the file's handle, its RELATIVE KEY, the number of a key, a direction or relation, a key's length,
   * and how many records it has left of those that were read ahead.
   */
  async answer({ verb, numbers, data }: Pick<Question, 'verb' | 'numbers' | 'data'>): Promise<Answer> {
    const [, slot = 0, key = 0, how = 0, keyBytes = 0, unread = 0] = numbers;
    const { mode, sequentialAccess } = this.access.opening;
    // The program has not seen the last records that were read ahead. READ and START choose a new place anyway.
    const stepsBack = verb === 'READ' || verb === 'START' ? 0 : Math.min(unread, aheadRecordsMax);
    for (let step = 0; step < stepsBack; step++) await this.readNext(true);
    const { lastRead } = this;
    this.lastRead = undefined;

    if (verb === 'WRITE') {
      const isAllowed = mode === 'OUTPUT' || mode === (sequentialAccess ? 'EXTEND' : 'I-O');
      return isAllowed ? this.write(data, slot) : { status: statuses.notForOutput };
    }
    if (verb === 'REWRITE' || verb === 'DELETE') {
      if (mode !== 'I-O') return { status: statuses.notForUpdate };
      if (sequentialAccess && !lastRead) return { status: statuses.notRead };
      const current = sequentialAccess ? lastRead : undefined;
      return verb === 'DELETE' ? this.delete(data, slot, current) : this.rewrite(data, slot, current);
    }
    if (mode !== 'INPUT' && mode !== 'I-O') return { status: statuses.notForInput };
    if (verb === 'AHEAD') return this.readAhead();
    this.aheadCount = 1;
    if (verb === 'NEXT') return this.readNext(how === 1);

    const view = this.viewOf(key);
    const found = await this.search(
      view,
      this.stored(data, slot, 'key'),
      verb === 'READ' ? '=' : relations[how],
      keyBytes,
    );
    this.cursor = { view, forwards: found?.position, backwards: found && gapAfter(found.position, view) };
    if (!found) return { status: statuses.notFound };
    return verb === 'READ' ? this.deliver(found) : { status: statuses.done };
  }

  private viewOf(key: number): View {
    return this.keys[key]?.view ?? this.own;
  }

  /** The program's record area as the cluster would hold it. A slot that cannot exist becomes the nearest that is empty. */
  private stored(area: Buffer, slot: number, filled: 'key' | 'whole'): Buffer {
    const { coding, hasSlots } = this.access;
    const record = Buffer.from(area);
    if (filled === 'whole') coding?.toEbcdic.convert(record);
    else coding?.toEbcdic.convertKeyArea(record);
    return hasSlots ? withSlot(Math.min(Math.max(slot, 0), slotMax + 1), record) : record;
  }

  private startOf(view: View, record: Buffer, keyBytes = 0): string {
    return positionIn(view, record).slice(0, keyBytes || view.order.key.length);
  }

  private async withKeyOf(view: View, record: Buffer, keyBytes = 0): Promise<Found | undefined> {
    const start = this.startOf(view, record, keyBytes);
    const found = await this.cluster.next(view, start, start);
    const respelled = found ? undefined : this.access.respell?.(record, view.order.key);
    if (!respelled) return found;
    const older = this.startOf(view, respelled, keyBytes);
    return this.cluster.next(view, older, older);
  }

  private search(
    view: View,
    record: Buffer,
    relation: (typeof relations)[number],
    keyBytes: number,
  ): Promise<Found | undefined> {
    if (relation === '=') return this.withKeyOf(view, record, keyBytes);
    const start = relation === 'FIRST' || relation === 'LAST' ? '' : this.startOf(view, record, keyBytes);
    const gap = relation === '>' || relation === '<=' || relation === 'LAST' ? gapAfter(start, view) : start;
    const isBackwards = relation === '<' || relation === '<=' || relation === 'LAST';
    return isBackwards ? this.cluster.previous(view, gap) : this.cluster.next(view, gap);
  }

  private async readNext(isBackwards: boolean): Promise<Answer> {
    const { view, forwards, backwards } = this.cursor;
    const gap = isBackwards ? backwards : forwards;
    if (gap === undefined) return { status: statuses.noNext };
    const found = await (isBackwards ? this.cluster.previous(view, gap) : this.cluster.next(view, gap));
    if (found) return this.deliver(found);

    this.cursor = {
      view,
      forwards: isBackwards ? '' : undefined,
      backwards: isBackwards ? undefined : gapAfter('', view),
    };
    return { status: statuses.atEnd };
  }

  /** Reads more at a time for as long as the program only goes on. runtime/keyed.c describes the answer. */
  private async readAhead(): Promise<Answer> {
    const count = this.access.mayChange() ? 1 : this.aheadCount;
    const pieces: Buffer[] = [];
    this.aheadCount = Math.min(count * 2, aheadRecordsMax);

    for (let bytes = 0; pieces.length < count && bytes < aheadBytesMax; ) {
      const { cursor } = this;
      const { status, number = 0, data } = await this.readNext(false);
      if (!Buffer.isBuffer(data) && pieces.length === 0) return { status };
      if (!Buffer.isBuffer(data)) {
        this.cursor = cursor;
        break;
      }
      const head = Buffer.alloc(7, status);
      head.writeUInt16BE(data.length, head.writeUInt32BE(number, 1));
      pieces.push(Buffer.concat([head, data]));
      bytes += data.length;
    }
    return { status: statuses.done, number: pieces.length, data: Buffer.concat(pieces) };
  }

  private async deliver({ position, record }: Found): Promise<Answer> {
    const { coding, hasSlots, opening } = this.access;
    const { view } = this.cursor;
    const data = Buffer.from(record.subarray(hasSlots ? slotKey.length : 0));
    if (data.length < opening.recordBytesMin || data.length > opening.recordBytesMax)
      throw new RangeError(
        `the cluster has a record of ${data.length} bytes, which the FD does not allow; correct the FD`,
      );
    try {
      coding?.toAscii.convert(data);
    } catch (error) {
      const key = Buffer.from(this.cluster.identityOf(record), 'latin1').toString('hex').toUpperCase();
      if (error instanceof RecordError)
        error.message = `in the record with the key X'${key}', ${error.message}`;
      throw error;
    }

    const after = gapAfter(position, view);
    this.cursor = { view, forwards: after, backwards: position };
    this.lastRead = record;
    const hasTwin = view !== this.own && (await this.cluster.next(view, after, this.startOf(view, record)));
    return {
      status: hasTwin ? statuses.duplicate : statuses.done,
      number: hasSlots ? record.readUInt32BE() : 0,
      data,
    };
  }

  private async write(area: Buffer, given: number): Promise<Answer> {
    const { cluster, own } = this;
    const { opening, hasSlots } = this.access;
    const last = opening.sequentialAccess ? await this.lastRecord() : undefined;
    const slot = opening.sequentialAccess && hasSlots ? (last?.record.readUInt32BE() ?? 0) + 1 : given;
    if (hasSlots && !(slot >= 1 && slot <= slotMax)) return { status: statuses.noSuchSlot };

    const record = this.stored(area, slot, 'whole');
    if (!own.order.includes(record.length)) return { status: statuses.wrongLength };
    if (last && positionIn(own, record) <= last.position) return { status: statuses.outOfSequence };
    if (await this.withKeyOf(own, record)) return { status: statuses.keyExists };
    const status = await this.alternateStatus(record);
    if (status !== statuses.keyExists) cluster.change(record, false);
    return { status, number: hasSlots ? slot : 0 };
  }

  private lastRecord(): Promise<Found | undefined> {
    return this.cluster.previous(this.own, gapAfter('', this.own));
  }

  private async rewrite(area: Buffer, slot: number, current: Buffer | undefined): Promise<Answer> {
    const { cluster, own } = this;
    const record = this.stored(
      area,
      this.access.hasSlots && current ? current.readUInt32BE() : slot,
      'whole',
    );
    if (!own.order.includes(record.length)) return { status: statuses.wrongLength };
    const old = (await this.withKeyOf(own, record))?.record;
    if (current && (!old || cluster.identityOf(old) !== cluster.identityOf(current)))
      return { status: statuses.outOfSequence };
    if (!old) return { status: statuses.notFound };

    // The key stays as it is spelled in the cluster.
    record.write(cluster.identityOf(old), own.order.key.offset, 'latin1');
    const status = await this.alternateStatus(record, old);
    if (status !== statuses.keyExists) cluster.change(record, false);
    return { status };
  }

  private async delete(area: Buffer, slot: number, current: Buffer | undefined): Promise<Answer> {
    const old = current ?? (await this.withKeyOf(this.viewOf(0), this.stored(area, slot, 'key')))?.record;
    if (old) this.cluster.change(old, true);
    return { status: old ? statuses.done : statuses.notFound };
  }

  /** Whether another record has one of the alternate keys that this one newly gets. */
  private async alternateStatus(record: Buffer, old?: Buffer): Promise<number> {
    let status = statuses.done;
    for (const { view, duplicates } of this.keys) {
      if (view === this.own || !view.order.includes(record.length)) continue;
      if (old && this.startOf(view, old) === this.startOf(view, record)) continue;
      if (!(await this.withKeyOf(view, record))) continue;
      if (!duplicates) return statuses.keyExists;
      status = statuses.duplicate;
    }
    return status;
  }
}
