import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { backoffMs, pause } from '../../../lib/platform/waiting.ts';
import type { EventRow } from '../libraries/records.ts';

const attemptsMax = 30;
/** Lets those who are reading a content finish. */
const graceMs = 10 * 60_000;

export interface Caller {
  readonly principal: Principal;
  readonly trace?: Trace | undefined;
  /** For a member that has one. */
  readonly password?: string | undefined;
}

/** A repeat of `operation` with the same `id` gets the first answer. */
export interface Request<T> {
  readonly operation: string;
  readonly id: string;
  readonly answer: z.ZodType<T>;
}

/** The store, or a transaction on it. */
export interface Reader {
  load<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined>;
}

/** The input of commit.lua, which explains it. */
interface Change {
  read: { key: string; digest: string }[];
  vacant: { index: string; start: string }[];
  writes: { key: string; text?: string }[];
  entries: { index: string; entry: string; present: boolean }[];
  retained: string[];
  released: string[];
  superseded: { content: string; by: string }[];
  appends: { key: string; items: string[]; keep?: number | undefined }[];
  events: EventRow[];
}

/** Plans a change. It notes what it reads, and does not see its own writes. */
export class Transaction implements Reader, Caller {
  readonly change: Change = {
    read: [],
    vacant: [],
    writes: [],
    entries: [],
    retained: [],
    released: [],
    superseded: [],
    appends: [],
    events: [],
  };
  readonly principal: Principal;
  readonly now: number;
  readonly password: string | undefined;
  readonly trace: Trace | undefined;
  /** What is read from it directly may change before the commit. */
  readonly store: Store;

  constructor(store: Store, { principal, trace, password }: Caller, now: number) {
    this.store = store;
    this.principal = principal;
    this.trace = trace;
    this.password = password;
    this.now = now;
  }

  async load<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const text = await this.store.run((redis) => redis.get(this.store.prefix + key));
    this.change.read.push({
      key,
      digest: text === null ? '' : createHash('sha1').update(text).digest('hex'),
    });
    return text === null ? undefined : schema.parse(JSON.parse(text));
  }

  /** Whether no entry of the index starts so. */
  async isVacant(index: string, start: string): Promise<boolean> {
    const { store } = this;
    const count = await store.run((redis) =>
      redis.zlexcount(store.prefix + index, `[${start}`, `(${start}~`),
    );
    if (count === 0) this.change.vacant.push({ index, start });
    return count === 0;
  }

  /** Writes a record, or deletes it. */
  put(key: string, record: object | undefined): void {
    this.change.writes.push({ key, text: record && JSON.stringify(record) });
  }

  /** As `put`, together with the record's entry in an index. */
  write(key: string, record: object | undefined, index: string, entry: string): void {
    this.put(key, record);
    this.change.entries.push({ index, entry, present: record !== undefined });
  }

  announce(event: Omit<EventRow, 'at' | 'actor' | 'trace'>): void {
    this.change.events.push({ ...event, at: this.now, actor: this.principal.name, trace: this.trace });
  }
}

const answered = z.object({ answer: z.string() });
const outcome = z.union([answered, z.object({ fault: z.enum(['conflict', 'expired']) })]);

export class Transactions {
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly onCommit: () => void;
  private readonly commit: Script<
    Change & { request: string; answer: string; graceMs: number },
    z.infer<typeof outcome>
  >;

  constructor(store: Store, clock: Clock, onCommit: () => void) {
    this.store = store;
    this.clock = clock;
    this.onCommit = onCommit;
    this.commit = store.script([new URL('./scripts/commit.lua', import.meta.url)], outcome);
  }

  /** Plans a change and makes it, once for the request. If another comes between the two, it is planned again. */
  async run<T>(
    caller: Caller,
    request: Request<T>,
    plan: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    const key = requestKey(caller.principal, request.operation, request.id);
    const decode = ({ answer }: z.infer<typeof answered>): T => request.answer.parse(JSON.parse(answer));

    for (let attempt = 0; attempt < attemptsMax; attempt++) {
      const transaction = new Transaction(this.store, caller, this.clock.now());
      let answer: string;
      try {
        answer = JSON.stringify(request.answer.parse(await plan(transaction)));
      } catch (error) {
        // A repeat may be refused for the very change that it made the first time.
        const earlier = await this.recall(caller, request);
        if (earlier !== undefined) return earlier;
        throw error;
      }

      const result = await this.commit({ ...transaction.change, request: key, answer, graceMs });
      if ('answer' in result) {
        if (transaction.change.events.length > 0) this.onCommit();
        return decode(result);
      }
      if (result.fault === 'expired') {
        throw new Refusal('DEADLINE_EXCEEDED', 'The member took over an hour to arrive. Send it again.');
      }
      await pause(backoffMs(attempt) / 10);
    }
    throw new Refusal('UNAVAILABLE', 'Many are changing the same member or library. Try again shortly.');
  }

  /** The answer, if the request has been made. */
  async recall<T>({ principal }: Caller, request: Request<T>): Promise<T | undefined> {
    const earlier = await this.store.load(requestKey(principal, request.operation, request.id), answered);
    return earlier && request.answer.parse(JSON.parse(earlier.answer));
  }

  /** Makes the checks of a plan, and no change. */
  rehearse<T>(caller: Caller, plan: (transaction: Transaction) => Promise<T>): Promise<T> {
    return plan(new Transaction(this.store, caller, this.clock.now()));
  }
}
