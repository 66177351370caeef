/**
 * Tries the actions on every stored message. Each replica reads the whole stream, and the first to commit a
 * stretch of it does what follows: so there is no leader to wait for when one dies.
 */

import { z } from 'zod';
import {
  Decisions,
  type Memory,
  memoryKeys,
  memoryRecord,
  needsDecision,
} from '../../../lib/automation/actions/decide.ts';
import type { Hit } from '../../../lib/automation/actions/rule-set.ts';
import { seenOf } from '../../../lib/automation/console-message.ts';
import { formatInstant } from '../../../lib/calendar/index.ts';
import { lossText } from '../../../lib/console-log/data-space.ts';
import { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { consoleStream } from '../../../lib/contracts/subjects.ts';
import { readStream, type Stored } from '../../../lib/platform/bus/reader.ts';
import { Repeats } from '../../../lib/platform/bus/repeats.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { fieldOf } from '../definitions/directory.ts';
import { ownerOf } from '../definitions/entry-owners.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import { alert } from './notices.ts';
import { type Task, taskScript } from './tasks.ts';

type Parts = Pick<
  ConsoleParts,
  'store' | 'bus' | 'site' | 'clock' | 'stopping' | 'files' | 'inForce' | 'commandLine' | 'tasks' | 'line'
>;

/** How soon a stretch without hits is noted as read. After a crash it is read again. */
const checkpointMs = 2000;
const catchUpMsMax = 2000;

interface Finding {
  readonly stored: Stored;
  readonly message: ConsoleMessage;
  readonly hits: Hit[];
}

function hitCounts(hits: readonly Hit[]): { action: string; count: number; at: number }[] {
  const counts = new Map<string, { action: string; count: number; at: number }>();
  for (const { rule, message } of hits.filter(({ isExpected }) => !isExpected)) {
    const action = rule.action.name;
    counts.set(action, { action, count: (counts.get(action)?.count ?? 0) + 1, at: message.at });
  }
  return [...counts.values()];
}

/** A message for one user goes to their mailbox too. */
function mailTasks({ id, recipient: user, lines }: ConsoleMessage, dueAt: number): Task[] {
  const task = { id: `mail ${id}`, action: 'MAIL', depth: 1, dueAt, order: 0, awaits: false };
  return user ? [{ ...task, user, work: { kind: 'mail', lines } }] : [];
}

export class Reader {
  private readonly parts: Parts;
  private readonly commit: Script<object, 'stale' | 'stored' | 'full'>;
  /** The last message that this replica knows to be decided. */
  private position = 0;
  /** When that message was stored. */
  private positionAt: number | undefined;
  private skipTo = 0;
  private readonly repeats = new Repeats();
  private checkpoint: NodeJS.Timeout | undefined;

  constructor(parts: Parts) {
    this.parts = parts;
    const file = new URL('./scripts/commit.lua', import.meta.url);
    this.commit = taskScript(parts.store, file, z.enum(['stale', 'stored', 'full']));
  }

  /** What was said before there was a reader is left alone. So is a cursor past the end of a stream that was lost. */
  async findPlace(): Promise<void> {
    const { store, bus } = this.parts;
    const key = `${store.prefix}reader`;
    const cursor = await store.run((redis) => redis.hget(key, 'cursor'));
    const { last } = await bus.span(consoleStream.name);
    if (cursor === null) await store.run((redis) => redis.hsetnx(key, 'cursor', last));
    else if (Number(cursor) > last) await store.run((redis) => redis.hset(key, 'cursor', last));
    // The cursor lags behind a stretch without hits.
    this.position = Math.max(
      Math.min(this.position, last),
      Number(await store.run((redis) => redis.hget(key, 'cursor'))),
    );
    this.skipTo = Math.min(this.skipTo, last);
  }

  async read(): Promise<void> {
    const { bus, stopping } = this.parts;
    await this.findPlace();
    for await (const batch of readStream(bus, consoleStream.name, {
      start: Math.max(this.position, this.skipTo),
      signal: stopping,
    })) {
      if (await this.take(batch)) return;
    }
  }

  /** Passes over the messages up to that one, which stay in the log. Gives the position. */
  skip(sequence: number): number {
    this.skipTo = Math.max(this.skipTo, sequence);
    return Math.max(this.position, this.skipTo);
  }

  /** True if the reading is to start anew, past a skip. */
  private async take(batch: readonly Stored[]): Promise<boolean> {
    const [first] = batch;
    const last = batch.at(-1);
    if (!first || !last) return false;
    if (first.sequence <= this.skipTo) return true;
    if (first.sequence > this.position + 1) await this.tellOfLoss(first);

    while (!(await this.decide(batch, last.sequence)));
    [this.position, this.positionAt, this.skipTo] = [
      last.sequence,
      last.at,
      this.skipTo > last.sequence ? this.skipTo : 0,
    ];
    this.checkpoint ??= setTimeout(() => this.noteRead(), checkpointMs);
    return false;
  }

  /** What another replica has read is not lost. */
  private async tellOfLoss(next: Stored): Promise<void> {
    const { store, site, bus } = this.parts;
    const decided = Math.max(
      this.position,
      Number(await store.run((redis) => redis.hget(`${store.prefix}reader`, 'cursor'))),
    );
    const count = next.sequence - 1 - decided;
    if (count <= 0) return;
    const fromAt = (await bus.storedAt(consoleStream.name, decided + 1)) ?? this.positionAt;
    const loss = {
      isExpected: this.skipTo >= next.sequence - 1,
      count,
      from: fromAt === undefined ? undefined : formatInstant(fromAt, site.zone),
      to: formatInstant(next.at, site.zone),
    };
    await alert(this.parts, `loss ${decided} ${next.sequence}`, lossText('Automation', loss));
  }

  /** Returns once every message that is stored now has been decided. */
  async catchUp(): Promise<void> {
    const { last } = await this.parts.bus.span(consoleStream.name);
    for (let waitedMs = 0; this.position < last; waitedMs += 10) {
      if (waitedMs > catchUpMsMax)
        throw new Refusal('UNAVAILABLE', 'The console is behind with its messages.');
      await pause(10);
    }
  }

  private noteRead(): void {
    this.checkpoint = undefined;
    this.commit({ cursor: this.position }).catch(() => undefined);
  }

  private find(batch: readonly Stored[]): Finding[] {
    const { rules } = this.parts.inForce;
    return batch.flatMap((stored) => {
      const message = ConsoleMessage.decode(stored.data);
      const hits = rules.hits(seenOf(message));
      const matters = hits.length > 0 || message.display?.hold || message.recipient;
      return matters && !this.repeats.isRepeat(message.id, stored.sequence) ? { stored, message, hits } : [];
    });
  }

  /** The version is read first, so a commit with it has seen every earlier one. */
  private async recall(
    file: string,
    hits: Hit[],
  ): Promise<{ version: number; cursor: number; memories: Map<string, Memory> }> {
    const { store } = this.parts;
    const keys = [...new Set(hits.filter(needsDecision).flatMap((hit) => Object.values(memoryKeys(hit))))];
    const [[version, cursor], texts] = await store.run((redis) =>
      Promise.all([
        redis.hmget(`${store.prefix}reader`, 'version', 'cursor'),
        keys.length > 0 ? redis.hmget(`${store.prefix}memories`, ...keys.map((key) => `${file} ${key}`)) : [],
      ]),
    );
    const known = keys.flatMap((key, index) =>
      texts[index] ? [[key, memoryRecord.parse(JSON.parse(texts[index]))] as const] : [],
    );
    return { version: Number(version), cursor: Number(cursor), memories: new Map(known) };
  }

  /** False if it must be done again. */
  private async decide(batch: readonly Stored[], last: number): Promise<boolean> {
    const { inForce, files, tasks, clock } = this.parts;
    const { version: filesVersion } = inForce;
    const loaded = inForce.loaded('MSG') ?? { name: '', owner: '' };
    const all = this.find(batch);
    if (all.length === 0) return true;

    const file = fieldOf({ kind: 'MSG', name: loaded.name });
    const [{ version, cursor, memories }, latest] = await Promise.all([
      this.recall(
        file,
        all.flatMap(({ hits }) => hits),
      ),
      files.version(),
    ]);
    if (latest !== filesVersion) return inForce.refresh().then(() => false);
    const findings = all.filter(({ stored }) => stored.sequence > cursor);
    if (findings.length === 0) return true;

    const hits = findings.flatMap((finding) => finding.hits);
    const decisions = new Decisions(memories);
    for (const hit of hits) decisions.take(hit);

    const now = clock.now();
    const traces = new Map(
      findings.flatMap(({ stored, hits }) => hits.map(({ message }) => [message, stored.trace] as const)),
    );
    const planned = decisions.firings.map(
      ({ id, hit: { rule, message }, effect, delayMs, deadline }, order): Task => ({
        id,
        work: effect,
        action: rule.action.name,
        user: ownerOf(loaded, rule.action.name),
        depth: (message.depth ?? 0) + 1,
        dueAt: (deadline ?? Math.min(message.at, now)) + delayMs,
        order,
        awaits: deadline !== undefined,
        trace: traces.get(message),
      }),
    );
    planned.push(...findings.flatMap(({ message }) => mailTasks(message, now)));
    const isForNow = ({ dueAt, awaits }: Task): boolean => dueAt <= now && !awaits;
    const outcome = await this.commit({
      cursor: last,
      version,
      at: Math.min(hits.at(-1)?.message.at ?? 0, now),
      file,
      memories: [...decisions.changed].map((key) => ({
        key: `${file} ${key}`,
        text: JSON.stringify(memories.get(key)),
        expiresAt: memories.get(key)?.expiresAt,
      })),
      tasks: planned.map((task) => tasks.rowOf(task, isForNow(task))),
      calledOff: decisions.calledOff,
      hits: hitCounts(hits),
      held: findings
        .filter(({ message }) => message.display?.hold)
        .map(({ stored, message }) => ({
          id: message.id,
          sequence: stored.sequence,
          text: Buffer.from(stored.data).toString('base64'),
        })),
    });
    if (outcome === 'stale') return false;
    tasks.begin(planned.filter(isForNow));
    if (outcome === 'full')
      await alert(this.parts, `full ${Math.floor(now / 60_000)}`, messages.tooManyTasks);
    return true;
  }
}
