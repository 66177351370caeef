import { randomInt } from 'node:crypto';
import { z } from 'zod';
import type { Clock } from '../../../lib/platform/clock.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { SiteFile } from '../site.ts';
import {
  historyIdOf,
  keyOf,
  type RequestRecord,
  type RunRecord,
  requestRecord,
  runRecord,
} from './records.ts';
import type { Read, Revision } from './revision.ts';
import { settle } from './timetable.ts';

/** How long other replicas keep off a request that one has taken. A dead replica delays it by this much. */
const claimMs = 3000;

export interface Loaded extends Read {
  readonly record: RequestRecord | undefined;
}
export type Found = Loaded & { readonly record: RequestRecord };

const taken = z.object({
  items: z.array(z.tuple([z.string(), z.number(), z.number(), requestRecord])),
  seats: z.record(z.string(), z.number()),
  nextAt: z.number().nullable(),
});
const committed = z.object({ stored: z.array(z.boolean()).optional(), answer: z.string().optional() });

type Mark = { name: string; value: string | number };

function seatOf({ record, removed, takesSeat }: Revision): object | undefined {
  const { run, waiting, definition } = record;
  const name = definition.options.class;
  if (removed || name === undefined) return undefined;
  if (run) return { class: name, taking: takesSeat };
  return waiting?.obstacle === 'CLASS' ? { class: name, waitingSince: waiting.since } : undefined;
}

/** commit.lua's `Write`. Rows go as text, which Lua need not understand. */
function writeOf(revision: Revision, claimed: boolean): { newVersion: number } & Record<string, unknown> {
  const { read, record, removed, now } = revision;
  settle(record, now, revision.site);
  const after = removed ? [] : (record.definition.options.after ?? []);
  const asText = (rows: object[]): string[] => rows.map((row) => JSON.stringify(row));

  return {
    ...read,
    // Not a count, which would start again for a new request of the same name.
    newVersion: randomInt(1, 2 ** 46),
    id: historyIdOf(record),
    // The deck's text is kept apart, so that looking at a request does not read it.
    record: removed
      ? undefined
      : JSON.stringify(record, (key, value) => (key === 'text' ? undefined : value)),
    deck: revision.deck,
    dueAt: claimed && record.run?.phase === 'submitting' ? now + claimMs : record.wakeAt,
    after: after.map((name) => keyOf(record.owner, name)).join(),
    seat: seatOf(revision),
    ended: revision.ended,
    forget: revision.forget,
    events: asText(revision.events),
    notices: asText(revision.notices),
    history: asText(revision.history),
  };
}

/** The requests in Redis. Every change is a `Revision`, stored only if the request is still as it was read. */
export class RequestStore {
  private readonly store: Store;
  private readonly takeScript: Script<{ count: number; claimMs: number }, z.infer<typeof taken>>;
  private readonly commitScript: Script<object, z.infer<typeof committed>>;
  private readonly wakeScript: Script<{ keys: readonly string[]; mark: Mark | undefined }, boolean>;
  private readonly setScript: Script<
    { request: string; hash: string; field: string; value: string },
    boolean
  >;
  private readonly afterCommit: () => void;

  constructor(store: Store, siteFile: SiteFile, clock: Clock, afterCommit: () => void) {
    const script = <Input extends object, Result>(
      name: string,
      result: z.ZodType<Result>,
    ): Script<Input, Result> => {
      const files = ['requests', name].map((file) => new URL(`./scripts/${file}.lua`, import.meta.url));
      const run = store.script<object, Result>(files, result);
      return (input) => run({ ...input, now: clock.now(), classes: siteFile.current.settings.classes });
    };
    this.store = store;
    this.afterCommit = afterCommit;
    this.takeScript = script('take', taken);
    this.commitScript = script('commit', committed);
    this.wakeScript = script('wake', z.boolean());
    this.setScript = script('set', z.boolean());
  }

  async load(key: string): Promise<Loaded> {
    const [version, wakes, text] = await this.store.run((redis) =>
      redis.hmget(this.key(`item:${key}`), 'version', 'wakes', 'record'),
    );
    const record = text ? requestRecord.parse(JSON.parse(text)) : undefined;
    return { key, version: Number(version ?? 0), wakes: Number(wakes ?? 0), record };
  }

  /** Leaves out the keys that hold no request. */
  async loadAll(keys: readonly string[]): Promise<Found[]> {
    const all = await Promise.all(keys.map((key) => this.load(key)));
    return all.flatMap(({ record, ...read }) => (record ? [{ ...read, record }] : []));
  }

  async deck(key: string): Promise<string> {
    return (await this.store.run((redis) => redis.hget(this.key(`item:${key}`), 'deck'))) ?? '';
  }

  /** Up to `count` keys that start with `start` and come after `after`, in order. */
  keys(start: string, after: string, count: number): Promise<string[]> {
    const from = after > start ? `(${after}` : `[${start}`;
    return this.store.run((redis) =>
      redis.zrangebylex(this.key('names'), from, `(${start}~`, 'LIMIT', 0, count),
    );
  }

  dependents(key: string): Promise<string[]> {
    return this.store.run((redis) => redis.smembers(this.key(`dependents:${key}`)));
  }

  async history(id: string): Promise<RunRecord[]> {
    const rows = await this.store.run((redis) => redis.lrange(this.key(`history:${id}`), 0, -1));
    return rows.map((row) => runRecord.parse(JSON.parse(row)));
  }

  async takeDue(
    count: number,
  ): Promise<{ due: Found[]; seats: Record<string, number>; nextAt: number | undefined }> {
    const { items, seats, nextAt } = await this.takeScript({ count, claimMs });
    const due = items.map(([key, version, wakes, record]) => ({ key, version, wakes, record }));
    return { due, seats, nextAt: nextAt ?? undefined };
  }

  /** Stores each revision on its own, and returns those that were stored, as they now stand. */
  async commitEach(revisions: readonly Revision[]): Promise<Found[]> {
    if (revisions.length === 0) return [];
    const writes = revisions.map((revision) => writeOf(revision, true));
    const { stored = [] } = await this.commitScript({ writes });
    this.afterCommit();
    return revisions.flatMap(({ read, record }, index) =>
      stored[index] ? [{ ...read, version: writes[index]?.newVersion ?? 0, record }] : [],
    );
  }

  /** Stores all the revisions and the answer to a request. Undefined if anything that was read has changed. */
  async commitAll(
    request: string,
    revisions: readonly Revision[],
    guards: readonly Read[],
    answer: string,
  ): Promise<string | undefined> {
    const writes = revisions.map((revision) => writeOf(revision, false));
    const result = await this.commitScript({
      request,
      writes,
      guards: guards.map(({ key, version }) => ({ key, version })),
      answer,
    });
    this.afterCommit();
    return result.answer;
  }

  async recall(request: string): Promise<string | undefined> {
    return (await this.store.load(request, committed))?.answer;
  }

  async wake(keys: readonly string[], mark?: Mark): Promise<void> {
    await this.wakeScript({ keys, mark });
  }

  mark(name: string): Promise<Mark['value'] | undefined> {
    return this.store.load(`mark:${name}`, z.string().or(z.number()));
  }

  async set(request: string, hash: 'classes' | 'displays', field: string, value: string): Promise<void> {
    await this.setScript({ request, hash, field, value });
  }

  async setting(hash: 'classes' | 'displays', field: string): Promise<string | undefined> {
    return (await this.store.run((redis) => redis.hget(this.key(hash), field))) ?? undefined;
  }

  async classLoad(name: string): Promise<{ running: number; waiting: number }> {
    const [running, waiting] = await this.store.run((redis) =>
      Promise.all([
        redis.scard(this.key(`class:${name}:running`)),
        redis.zcard(this.key(`class:${name}:waiting`)),
      ]),
    );
    return { running, waiting };
  }

  private key(name: string): string {
    return this.store.prefix + name;
  }
}
