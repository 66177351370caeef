/** Flows and runs in Redis. No other part of flows knows a Redis command. */
import { z } from 'zod';
import { type Flow, flowOf } from '../../../../lib/flow/flow.ts';
import { flowFile } from '../../../../lib/flow/schema.ts';
import type { Clock } from '../../../../lib/platform/clock.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import type { Notifications } from '../../../../lib/platform/store/notifications.ts';
import type { Script, Store } from '../../../../lib/platform/store/store.ts';
import { Changes, Run } from '../engine/run.ts';
import {
  type AwaitedFile,
  awaitedFile,
  flowKey,
  flowRecord,
  type Measures,
  measures,
  type RunHead,
  runHead,
  type TaskState,
  type Unit,
  unitRecord,
} from './records.ts';
import { asText, type Commit, flowWrite, runWrite, type StoredFlow } from './writes.ts';

const cachedFlowsMax = 100;

export type FlowTopic = 'flows' | 'files' | 'deliveries' | `run:${number}`;
export type VersionedHead = RunHead & { version: number };

const answered = z.object({ answer: z.string().optional() });
const taken = z.object({
  isOurs: z.boolean(),
  flows: z.array(z.string()).default([]),
  runs: z.array(z.tuple([z.coerce.number(), z.coerce.number()])).default([]),
  nextAt: z.number().optional(),
});
const dueDeliveries = z.object({ records: z.array(z.string()).default([]), nextAt: z.number().optional() });

interface Scripts {
  take: Script<
    { holder: string; leaseMs: number; claimMs: number; count: number; isLeaving?: true },
    z.infer<typeof taken>
  >;
  admit: Script<{ key: string; id: string; parallel: number | undefined }, number>;
  awaitFlow: Script<{ key: string; date: string; waiter: string }, number>;
  signal: Script<
    {
      request: string;
      answer: string;
      actor: string;
      signals: { key: string; date: string; event: string }[];
      events: string[];
    },
    z.infer<typeof answered>
  >;
  deliveries: Script<
    | { count: number; claimMs: number }
    | { settled: { id: string; record?: string; nextAt?: number; errands: string[] } },
    z.infer<typeof dueDeliveries>
  >;
}

export interface StoreParts {
  readonly store: Store;
  readonly clock: Clock;
  readonly notifications: Notifications<FlowTopic>;
  runsKept(): number;
  /** Told which outboxes may have new rows. */
  onRows(outboxes: { events: boolean; errands: boolean }): void;
}

export class FlowStore {
  readonly scripts: Scripts;
  readonly notifications: Notifications<FlowTopic>;
  private readonly parts: StoreParts;
  private readonly commitScript: Script<object, z.infer<typeof answered>>;
  /** By digest, the least recently used first. */
  private readonly flows = new Map<string, Flow>();

  constructor(parts: StoreParts) {
    const script = <Input extends object, Result>(
      name: string,
      result: z.ZodType<Result>,
      addsRows = false,
    ): Script<Input, Result> => {
      const files = ['flows', name].map((file) => new URL(`./scripts/${file}.lua`, import.meta.url));
      const run = parts.store.script<object, Result>(files, result);
      return async (input) => {
        const answer = await run({ ...input, now: parts.clock.now() });
        if (addsRows) parts.onRows({ events: true, errands: true });
        return answer;
      };
    };
    this.parts = parts;
    this.notifications = parts.notifications;
    this.commitScript = script('commit', answered);
    this.scripts = {
      take: script('take', taken),
      admit: script('admit', z.number()),
      awaitFlow: script('await-flow', z.number()),
      signal: script('signal', answered, true),
      deliveries: script('deliveries', dueDeliveries, true),
    };
  }

  /** Gives the command's first answer, or undefined if anything that was read has changed. The runs then are useless. */
  async commit({
    flows = [],
    runs = [],
    request,
    answer,
    isByEngine,
    ...rows
  }: Commit): Promise<string | undefined> {
    const writes = runs.map((run) => runWrite(run, this.parts.clock.now(), !isByEngine));
    const events = asText([...(rows.events ?? []), ...runs.flatMap(({ changes }) => changes.events)]);
    const errands = asText([...(rows.errands ?? []), ...runs.flatMap(({ changes }) => changes.errands)]);
    const runsKept = this.parts.runsKept();
    const result = await this.commitScript({
      flows: flows.map(flowWrite),
      runs: writes,
      events,
      errands,
      runsKept,
      request,
      answer,
    });
    this.parts.onRows({ events: events.length > 0, errands: errands.length > 0 });
    if (result.answer === undefined) return undefined;
    for (const [index, run] of runs.entries())
      Object.assign(run, { version: writes[index]?.newVersion, changes: new Changes() });
    return result.answer;
  }

  async recall(request: string): Promise<string | undefined> {
    return (await this.parts.store.load(request, answered))?.answer;
  }

  /** The first of `count` new ids in a row. */
  async newRunIds(count: number): Promise<number> {
    return (await this.ask((redis, key) => redis.incrby(key, count), 'run-number')) - count + 1;
  }

  /** Also one that is deleted. */
  async flow(key: string): Promise<StoredFlow | undefined> {
    const [text, version] = await this.fields(`flow:${key}`, 'record', 'version');
    return text ? { record: flowRecord.parse(JSON.parse(text)), version: Number(version) } : undefined;
  }

  async source(key: string): Promise<string> {
    return (await this.fields(`flow:${key}`, 'source'))[0] ?? '';
  }

  /** Up to `count` keys that start with `start` and come after `after`, in order. */
  flowKeys(start: string, after = '', count = -1): Promise<string[]> {
    const from = after > start ? `(${after}` : `[${start}`;
    return this.ask((redis, key) => redis.zrangebylex(key, from, `(${start}~`, 'LIMIT', 0, count), 'flows');
  }

  /** ABORTED if the flow has just been replaced and no run uses the old definition. */
  async definition(key: string, digest: string): Promise<Flow> {
    const flow = this.flows.get(digest) ?? (await this.readDefinition(key, digest));
    this.flows.delete(digest);
    this.flows.set(digest, flow);
    const [oldest] = this.flows.keys();
    if (oldest !== undefined && this.flows.size > cachedFlowsMax) this.flows.delete(oldest);
    return flow;
  }

  async run(id: number): Promise<Run | undefined> {
    const {
      version,
      head: text,
      ...fields
    } = await this.ask((redis, key) => redis.hgetall(key), `run:${id}`);
    if (!text) return undefined;
    const head = runHead.parse(JSON.parse(text));
    const units = Object.entries(fields).flatMap(([field, unit]): [string, Unit][] =>
      field.startsWith('u:') ? [[field.slice(2), unitRecord.parse(JSON.parse(unit))]] : [],
    );
    return new Run(
      head,
      await this.definition(flowKey(head.owner, head.flow), head.digest),
      Number(version),
      units,
    );
  }

  async head(id: number): Promise<VersionedHead | undefined> {
    const [text, version] = await this.fields(`run:${id}`, 'head', 'version');
    return text ? { ...runHead.parse(JSON.parse(text)), version: Number(version) } : undefined;
  }

  async heads(ids: readonly number[]): Promise<VersionedHead[]> {
    return (await Promise.all(ids.map((id) => this.head(id)))).filter((head) => head !== undefined);
  }

  /** Undefined for a task that has no record. */
  async taskStates(id: number, tasks: readonly string[]): Promise<(TaskState | undefined)[]> {
    const texts = await this.fields(`run:${id}`, ...tasks.map((task) => `u:${task}`));
    return texts.map((text) => (text ? unitRecord.parse(JSON.parse(text)).state : undefined));
  }

  /** Newest first. */
  async runIds(flow: string, count: number, before?: number): Promise<number[]> {
    const from = before === undefined ? '+inf' : `(${before}`;
    return (
      await this.ask(
        (redis, key) => redis.zrevrangebyscore(key, from, '-inf', 'LIMIT', 0, count),
        `flow:${flow}:runs`,
      )
    ).map(Number);
  }

  /** The run that was made last. The record of a skipped slot counts only if there is no other. */
  async latestRun(flow: string): Promise<VersionedHead | undefined> {
    const [id] = await this.fields(`flow:${flow}`, 'latest');
    return (id && (await this.head(Number(id)))) || (await this.heads(await this.runIds(flow, 1)))[0];
  }

  /** Those that have their turn or wait for it, oldest first. */
  async openRunIds(flow: string): Promise<number[]> {
    const lists = await this.ask(
      (redis, key) => Promise.all([redis.smembers(`${key}:active`), redis.zrange(`${key}:queue`, '0', '-1')]),
      `flow:${flow}`,
    );
    return lists
      .flat()
      .map(Number)
      .sort((one, other) => one - other);
  }

  async runOfDate(flow: string, date: string): Promise<number | undefined> {
    return Number((await this.fields(`flow:${flow}:dates`, date))[0]) || undefined;
  }

  async hasRunBefore(flow: string, date: string): Promise<boolean> {
    return (await this.ask((redis, key) => redis.hkeys(key), `flow:${flow}:dates`)).some(
      (each) => each < date,
    );
  }

  /** Who sent the event, if anyone has. */
  async signaller(flow: string, date: string, event: string): Promise<string | undefined> {
    return (await this.fields(`flow:${flow}:signal:${date}`, event))[0] ?? undefined;
  }

  /** Newest first. */
  async measures(flow: string): Promise<Measures[]> {
    const texts = await this.ask((redis, key) => redis.lrange(key, 0, -1), `flow:${flow}:measures`);
    return texts.map((text) => measures.parse(JSON.parse(text)));
  }

  async awaitedFiles(): Promise<(AwaitedFile & { id: string })[]> {
    const texts = await this.ask((redis, key) => redis.hgetall(key), 'flow-files');
    return Object.entries(texts).map(([id, text]) => ({ id, ...awaitedFile.parse(JSON.parse(text)) }));
  }

  /** How far a stream has been followed, or when a backup was restored. */
  mark(name: string): Promise<number | undefined> {
    return this.parts.store.load(`mark:${name}`, z.number());
  }

  async setMark(name: string, sequence: number): Promise<void> {
    await this.ask((redis, key) => redis.set(key, sequence), `mark:${name}`);
  }

  private async readDefinition(key: string, digest: string): Promise<Flow> {
    const [[kept], [current, currentDigest]] = await Promise.all([
      this.fields(`flow-file:${digest}`, 'file'),
      this.fields(`flow:${key}`, 'file', 'digest'),
    ]);
    const text = kept ?? (currentDigest === digest ? current : undefined);
    if (!text)
      throw new Refusal('ABORTED', `Flow ${key} has just been changed. Try again.`, {
        reason: 'FLOW_REPLACED',
      });
    return flowOf(flowFile.parse(JSON.parse(text)));
  }

  private fields(name: string, ...fields: string[]): Promise<(string | null)[]> {
    return this.ask((redis, key) => redis.hmget(key, ...fields), name);
  }

  private ask<T>(commands: (redis: Store['redis'], key: string) => Promise<T>, name: string): Promise<T> {
    const { store } = this.parts;
    return store.run((redis) => commands(redis, store.prefix + name));
  }
}
