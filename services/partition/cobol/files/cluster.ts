/**
 * A KSDS or an RRDS as one step sees it: the stored records, which it asks the devices service for, under the step's
 * own changes. Those are held in memory until the step ends, so an abend leaves the cluster as it was.
 */
import type { RecordSeeker } from '../../../../lib/client/record-seeker.ts';
import { firstPast, type Key, type KeyOrder } from '../../../../lib/records/keys.ts';

const readAheadMax = 1000;
/** About what Node.js needs to hold a record in one order, beside the record. */
const entryBytes = 200;

/** Positions are those of KeyOrder, as Latin-1 text. */
export interface Found {
  readonly position: string;
  readonly record: Buffer;
}

export interface View {
  readonly order: KeyOrder;
  /** The records that the step has put, in this order. */
  readonly added: Found[];
  /** The stored records from `gap` on, as last fetched. */
  fetched?: { gap: string; records: Found[]; more: boolean };
}

/** A gap lies between positions. A position or its start is the gap before it, and this gives the one after it. */
export function gapAfter(start: string, { order }: View): string {
  return start.padEnd(order.collated.length + 1, '\xff');
}

export function positionIn({ order }: View, record: Buffer): string {
  return order.positionOf(record).toString('latin1');
}

function placeOf(records: readonly Found[], gap: string): number {
  return firstPast(records.length, (index) => (records[index]?.position ?? '') >= gap);
}

export class Cluster {
  /** None of the stored records counts any more. */
  isEmptied = false;
  /** How much memory the changes take. */
  heldBytes = 0;

  private readonly key: Key;
  private readonly seeker: Pick<RecordSeeker, 'seek'> | undefined;
  private readonly changes = new Map<string, { record: Buffer; deleted: boolean }>();
  private readonly views = new Map<string, View>();

  /** An empty cluster needs no seeker. */
  constructor(key: Key, seeker: Pick<RecordSeeker, 'seek'> | undefined) {
    this.key = key;
    this.seeker = seeker;
  }

  get isChanged(): boolean {
    return this.isEmptied || this.changes.size > 0;
  }

  viewOf(order: KeyOrder): View {
    const name = `${order.key.offset} ${order.key.length} ${order.collated.join('')}`;
    const known = this.views.get(name);
    if (known) return known;

    const view: View = { order, added: [] };
    for (const { record, deleted } of this.changes.values())
      if (!deleted && order.includes(record.length))
        view.added.push({ position: positionIn(view, record), record });
    view.added.sort((one, other) => (one.position < other.position ? -1 : 1));
    this.views.set(name, view);
    return view;
  }

  empty(): void {
    this.isEmptied = true;
    this.heldBytes = 0;
    this.changes.clear();
    for (const { added } of this.views.values()) added.length = 0;
  }

  /** The first record after the gap, if its position starts with `start`. */
  async next(view: View, gap: string, start = ''): Promise<Found | undefined> {
    const added = view.added[placeOf(view.added, gap)];
    let stored = await this.storedAfter(view, gap);
    const isFirst = (found: Found): boolean =>
      found.position.startsWith(start) && !(added && added.position <= found.position);
    while (stored && isFirst(stored) && this.isReplaced(stored))
      stored = await this.storedAfter(view, gapAfter(stored.position, view));

    if (stored && isFirst(stored)) return stored;
    return added?.position.startsWith(start) ? added : undefined;
  }

  async previous(view: View, gap: string): Promise<Found | undefined> {
    const added = view.added[placeOf(view.added, gap) - 1];
    const isFirst = (found: Found): boolean => !(added && added.position >= found.position);
    let [stored] = (await this.fetch(view, gap, 1, true)).records;
    while (stored && isFirst(stored) && this.isReplaced(stored))
      [stored] = (await this.fetch(view, stored.position, 1, true)).records;
    return stored && isFirst(stored) ? stored : added;
  }

  /** Puts the record in place of any with its key, or deletes that. */
  change(record: Buffer, deleted: boolean): void {
    const identity = this.identityOf(record);
    const old = this.changes.get(identity);
    this.changes.set(identity, { record, deleted });
    if (!old) this.heldBytes += record.length + entryBytes * (this.views.size + 1);

    for (const view of this.views.values()) {
      const { added, order } = view;
      if (old && !old.deleted && order.includes(old.record.length))
        added.splice(placeOf(added, positionIn(view, old.record)), 1);
      if (deleted || !order.includes(record.length)) continue;
      const position = positionIn(view, record);
      added.splice(placeOf(added, position), 0, { position, record });
    }
  }

  changesIn(order: KeyOrder): { record: Buffer; deleted: boolean }[] {
    return [...this.changes.values()]
      .map((change) => ({ change, position: order.positionOf(change.record).toString('latin1') }))
      .sort((one, other) => (one.position < other.position ? -1 : 1))
      .map(({ change }) => change);
  }

  identityOf(record: Buffer): string {
    return record.toString('latin1', this.key.offset, this.key.offset + this.key.length);
  }

  private isReplaced({ record }: Found): boolean {
    return this.changes.has(this.identityOf(record));
  }

  /** It reads further ahead for as long as the program goes on where the last answer ended. */
  private async storedAfter(view: View, gap: string): Promise<Found | undefined> {
    if (this.isEmptied) return undefined;
    const { fetched } = view;
    const found = fetched?.records[placeOf(fetched.records, gap)];
    if (fetched && gap >= fetched.gap && (found || !fetched.more)) return found;

    const last = fetched?.records.at(-1);
    const goesOn = fetched && last && gap === gapAfter(last.position, view);
    view.fetched = await this.fetch(
      view,
      gap,
      goesOn ? Math.min(fetched.records.length * 4, readAheadMax) : 2,
      false,
    );
    return view.fetched.records[0];
  }

  private async fetch(
    { order }: View,
    gap: string,
    count: number,
    backwards: boolean,
  ): Promise<NonNullable<View['fetched']>> {
    if (!this.seeker || this.isEmptied) return { gap, records: [], more: false };
    const { key, collated } = order;
    const from = Buffer.from(gap.slice(0, collated.length), 'latin1');
    const exclusive = gap.length > collated.length !== backwards;
    const { positions, records, more } = await this.seeker.seek({
      key,
      collated,
      from,
      exclusive,
      backwards,
      count,
    });
    return {
      gap,
      more,
      records: records.map((record, index) => ({
        position: positions[index]?.toString('latin1') ?? '',
        record,
      })),
    };
  }
}
