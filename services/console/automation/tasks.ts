/**
 * What the console has undertaken to do, now or later. A task is stored before it is begun, and is begun again
 * by any replica if its claim lapses. Its id is the request id of what it does, so it takes effect once.
 */

import { z } from 'zod';
import { alerts, effectRecord } from '../../../lib/automation/actions/effects.ts';
import { isPassing, messageOf } from '../../../lib/platform/refusal.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import { startSpan } from '../../../lib/platform/telemetry/spans.ts';
import { traceRecord } from '../../../lib/platform/trace-record.ts';
import { pause, Wakeup } from '../../../lib/platform/waiting.ts';
import type { ConsoleParts } from '../parts.ts';
import { alert } from './notices.ts';
import { perform } from './perform.ts';

type Parts = Pick<
  ConsoleParts,
  | 'store'
  | 'site'
  | 'clock'
  | 'log'
  | 'stopping'
  | 'delegates'
  | 'services'
  | 'notifications'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'reader'
  | 'imods'
  | 'line'
>;

const claimMs = 4000;
const renewMs = 1000;
const idleMs = 30_000;
const runningMax = 200;
const outageMsMax = 3_600_000;

const taskRecord = z.object({
  id: z.string(),
  work: z.union([
    effectRecord,
    z.object({ kind: z.literal('archive'), number: z.number() }),
    z.object({ kind: z.literal('mail'), lines: z.array(z.string()) }),
    /** Comes due only if the replica that runs the IMOD stops putting it off. */
    z.object({ kind: z.literal('lost IMOD'), imod: z.number() }),
  ]),
  action: z.string(),
  /** Whose rights it has. */
  user: z.string(),
  depth: z.number(),
  dueAt: z.number(),
  order: z.number(),
  /** A message that is stored, but not yet read, may call it off. */
  awaits: z.boolean(),
  /** Of the message that led to it. */
  trace: traceRecord.optional(),
});
export type Task = z.infer<typeof taskRecord>;

export interface TaskRow {
  readonly id: string;
  readonly text: string;
  readonly dueAt: number;
}

type Turn = {
  now: number;
  claimedUntil: number;
  count: number;
  done: string[];
  renewed: string[];
  added: TaskRow[];
};
const turnResult = z.object({ claimed: z.array(z.string()).default([]), nextAt: z.number().optional() });

export function taskScript<Input, Result>(
  store: Store,
  file: URL,
  result: z.ZodType<Result>,
): Script<Input, Result> {
  return store.script([new URL('./scripts/tasks.lua', import.meta.url), file], result);
}

export class Tasks {
  private readonly parts: Parts;
  private readonly turn: Script<Turn, z.infer<typeof turnResult>>;
  private readonly wakeup = new Wakeup();
  private readonly running = new Set<string>();
  private readonly done = new Set<string>();
  /** The tasks of one action and kind are done in order. */
  private readonly lanes = new Map<string, Promise<void>>();
  private renewedAt = 0;

  constructor(parts: Parts) {
    this.parts = parts;
    this.turn = taskScript(parts.store, new URL('./scripts/turn.lua', import.meta.url), turnResult);
    parts.notifications.listen(['tasks'], this.wakeup.notify);
    parts.stopping.addEventListener('abort', this.wakeup.notify);
  }

  rowOf(task: Task, claimed: boolean): TaskRow {
    return {
      id: task.id,
      text: JSON.stringify(task),
      dueAt: claimed ? this.parts.clock.now() + claimMs : task.dueAt,
    };
  }

  async add(tasks: readonly Task[]): Promise<void> {
    const added = tasks.map((task) => this.rowOf(task, false));
    await this.turn({ now: 0, claimedUntil: 0, count: 0, done: [], renewed: [], added });
  }

  /** For tasks that this replica has claimed. */
  begin(tasks: readonly Task[]): void {
    for (const task of tasks.filter(({ id }) => !this.running.has(id))) {
      const { kind } = task.work;
      const lane = kind === 'reply' || kind === 'archive' ? task.id : `${task.action} ${kind}`;
      this.running.add(task.id);
      const ended = (this.lanes.get(lane) ?? Promise.resolve()).then(async () => {
        if (await this.attempt(task).catch(() => false)) this.done.add(task.id);
        this.running.delete(task.id);
        if (this.lanes.get(lane) === ended) this.lanes.delete(lane);
        this.wakeup.notify();
      });
      this.lanes.set(lane, ended);
    }
  }

  async work(): Promise<void> {
    const { clock, stopping } = this.parts;
    while (!stopping.aborted) {
      const now = clock.now();
      const done = [...this.done];
      const renews = now - this.renewedAt >= renewMs;
      const count = Math.max(runningMax - this.running.size, 0);
      const renewed = renews ? [...this.running] : [];
      const { claimed, nextAt = now + idleMs } = await this.turn({
        now,
        claimedUntil: now + claimMs,
        count,
        done,
        renewed,
        added: [],
      });
      for (const id of done) this.done.delete(id);
      if (renews) this.renewedAt = now;

      const tasks = claimed.map((text) => taskRecord.parse(JSON.parse(text)));
      this.begin(tasks.sort((one, other) => one.dueAt - other.dueAt || one.order - other.order));
      const dueMs = count === 0 ? renewMs : nextAt - clock.now();
      await this.wakeup.wait(Math.min(dueMs, this.running.size > 0 ? renewMs : idleMs));
      // Settling can wait, and must not stand in the way of a reply that is on its way to Redis.
      await pause(20, stopping);
    }
  }

  /** Whether the task is over. */
  private async attempt(task: Task): Promise<boolean> {
    const { parts } = this;
    const { store, clock, log } = parts;
    if (task.awaits) {
      await parts.reader.catchUp();
      if (!(await store.run((redis) => redis.hexists(`${store.prefix}tasks`, task.id)))) return true;
    }
    const span =
      task.trace && startSpan(`action ${task.action}`, task.trace, { 'opsframe.deed': task.work.kind });
    try {
      await perform(parts, { ...task, trace: span?.trace ?? task.trace });
      span?.end();
    } catch (error) {
      span?.end({}, 'failed');
      if (isPassing(error) && clock.now() - task.dueAt < outageMsMax) return false;
      log.warn({ action: task.action, kind: task.work.kind }, 'an action failed');
      await alert(parts, `${task.id} failed`, alerts.failed(task.action, messageOf(error)), task.depth);
    }
    return true;
  }
}
