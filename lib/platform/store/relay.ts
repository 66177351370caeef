import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Log } from '../log.ts';
import type { Pace } from '../pace.ts';
import { messageOf } from '../refusal.ts';
import { type Gauges, platformMetrics } from '../telemetry/metrics.ts';
import { backoffMs, pause, Wakeup } from '../waiting.ts';
import type { Script, Store } from './store.ts';
import { causeOfUnreadable } from './unreadable.ts';

const rowsPerBatch = 500;
/** How long a dead relay keeps other replicas from its outbox. */
const holdMs = 3000;
const pollMs = holdMs + 500;
const catchUpMsMax = 250;

export interface OutboxRow<Row> {
  /** The same on every delivery of the row. */
  readonly id: string;
  readonly row: Row;
}

type Turn = { name: string; holder: string; holdMs: number; count: number; delivered: string | undefined };

/** Delivers the rows that scripts add with `outbox(name, row)`: in order, and at least once. */
export class Relay<Row> {
  private readonly wakeup = new Wakeup();
  private readonly holder = randomUUID();
  private readonly store: Store;
  private readonly name: string;
  private readonly turn: Script<Turn, [string, string][]>;
  private readonly setAside: Script<{ name: string; id: string }, boolean>;
  private readonly schema: z.ZodType<Row>;
  private readonly deliver: (rows: OutboxRow<Row>[]) => Promise<unknown>;
  private readonly log: Log;
  private readonly pace: Pace | undefined;
  private readonly running: Promise<void>;
  private delivered: string | undefined;
  private closing = false;
  /** Called with the place of a row that has been set aside, for a service that tells more than its log. */
  onSetAside: ((place: string, cause: string) => void) | undefined;

  constructor(
    store: Store,
    name: string,
    schema: z.ZodType<Row>,
    deliver: (rows: OutboxRow<Row>[]) => Promise<unknown>,
    log: Log,
    pace?: Pace,
  ) {
    this.pace = pace;
    this.store = store;
    this.name = name;
    this.turn = store.script(
      [new URL('./scripts/relay.lua', import.meta.url)],
      z.array(z.tuple([z.string(), z.string()])),
    );
    this.setAside = store.script([new URL('./scripts/set-aside-row.lua', import.meta.url)], z.boolean());
    this.schema = schema;
    this.deliver = deliver;
    this.log = log;
    this.running = this.run();
    platformMetrics.addGauges(() => this.gauges());
  }

  /** Call after a script that may have added rows. Without it they wait for the next poll. */
  readonly wake = this.wakeup.notify;

  /** Waits until the outbox is empty, but only briefly: for ordering that is worth having, not worth an outage. */
  async catchUp(): Promise<void> {
    const { store } = this;
    const deadline = performance.now() + catchUpMsMax;
    while (await store.run((redis) => redis.xlen(`${store.prefix}outbox:${this.name}`))) {
      if (performance.now() > deadline) return;
      this.pace?.hurry();
      await pause(1);
    }
  }

  /** Tries once more to empty the outbox, and stops. */
  close(): Promise<void> {
    this.closing = true;
    this.wake();
    this.pace?.hurry();
    return this.running;
  }

  private async gauges(): Promise<Gauges> {
    const key = `${this.store.prefix}outbox:${this.name}`;
    const [rows, [oldest], [seconds], setAside] = await this.store.run((redis) =>
      Promise.all([
        redis.xlen(key),
        redis.xrange(key, '-', '+', 'COUNT', 1),
        redis.time(),
        redis.hlen(`${key}:set-aside`),
      ]),
    );
    const lagSeconds = oldest ? Math.max(Number(seconds) - Number.parseInt(oldest[0], 10) / 1000, 0) : 0;
    return {
      outbox_rows: [[this.name, rows]],
      outbox_lag_seconds: [[this.name, lagSeconds]],
      outbox_rows_set_aside: [[this.name, setAside]],
    };
  }

  private async run(): Promise<void> {
    let failures = 0;
    for (let last = false; !last; ) {
      last = this.closing;
      try {
        await this.drain();
        failures = 0;
        if (!this.closing) await this.wakeup.wait(pollMs);
      } catch (error) {
        if (failures === 0)
          this.log.warn({ outbox: this.name, cause: messageOf(error) }, 'delivery is delayed');
        if (this.closing) return;
        await pause(backoffMs(failures++));
      }
    }
  }

  /** A row that cannot be read would hold up all those behind it for ever, so it is set aside and reported. */
  private async read(rows: readonly [string, string][]): Promise<OutboxRow<Row>[]> {
    const { name } = this;
    const readable: OutboxRow<Row>[] = [];
    for (const [id, text] of rows) {
      try {
        readable.push({ id: `${name}-${id}`, row: this.schema.parse(JSON.parse(text)) });
      } catch (error) {
        const cause = causeOfUnreadable(error);
        if (!(await this.setAside({ name, id }))) continue;
        this.log.error({ outbox: name, id, cause }, 'an outbox row cannot be read, and is set aside');
        this.onSetAside?.(`outbox:${name}:set-aside ${id}`, cause);
      }
    }
    return readable;
  }

  private async drain(): Promise<void> {
    const { name, holder } = this;
    for (let isBehind = false; ; ) {
      if (!isBehind && !this.closing) await this.pace?.turn();
      const rows = await this.turn({ name, holder, holdMs, count: rowsPerBatch, delivered: this.delivered });
      this.delivered = undefined;
      if (rows.length === 0) return;

      const readable = await this.read(rows);
      if (readable.length > 0) await this.deliver(readable);
      this.delivered = rows.at(-1)?.[0];
      isBehind = rows.length === rowsPerBatch;
    }
  }
}
