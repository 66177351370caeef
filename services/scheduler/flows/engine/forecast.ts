/** Works out when a run will end, by playing the rest of it through with earlier runs' durations and today's capacity. */
import { doesWork, type Task } from '../../../../lib/flow/flow.ts';
import type { Measures, Unit } from '../store/records.ts';
import { type Run, standingOf } from './run.ts';

/** The share of its time so far that a task is given once it has outlasted all its earlier runs. */
const overrunShare = { expected: 0.1, pessimistic: 0.5 };

export type Outlook = keyof typeof overrunShare;

export interface Capacity {
  /** How many of a task's jobs can run at once for want of partitions, with a name for that group of partitions. */
  partitionsFor(task: Task): { group: string; count: number };
  /** The places that other runs' jobs leave in a pool. */
  placesIn(pool: string): number;
}

export interface Projection {
  readonly endAt: number;
  readonly spans: ReadonlyMap<string, { startAt: number; endAt: number }>;
  readonly criticalPath: string[];
}

/** The median, or the value that nine in ten stay below. */
function pick(values: readonly number[], outlook: Outlook): number | undefined {
  const sorted = [...values].sort((one, other) => one - other);
  return sorted[Math.ceil((sorted.length - 1) * (outlook === 'expected' ? 0.5 : 0.9))];
}

const isDone = (unit: Unit): boolean => ['good', 'passed'].includes(standingOf(unit));

/** The tasks that have yet to run, if all goes well from now on. */
export function tasksLeft(run: Run): Task[] {
  const left = new Map<string, Task>();
  for (const task of inOrder(run)) {
    const unit = run.unit(task.name);
    const isSpared =
      task.when === 'failed' ||
      (task.when === 'succeeded' &&
        task.after.length > 0 &&
        task.after.every((name) => !left.has(name) && standingOf(run.unit(name)) !== 'good'));
    if (unit.phase || (!isDone(unit) && !isSpared)) left.set(task.name, task);
  }
  return [...left.values()];
}

function inOrder({ flow }: Run): Task[] {
  const open = new Map([...flow.tasks.values()].map(({ name, after }) => [name, after.length]));
  const order = [...flow.tasks.values()].filter(({ after }) => after.length === 0);
  for (const { dependents } of order) {
    for (const name of dependents) {
      const next = flow.tasks.get(name);
      if (next && open.set(name, (open.get(name) ?? 0) - 1).get(name) === 0) order.push(next);
    }
  }
  return order;
}

export function tasksWithoutHistory(run: Run, history: readonly Measures[]): string[] {
  return tasksLeft(run)
    .map(({ name }) => name)
    .filter((name) => !history.some((measures) => Object.hasOwn(measures, name)));
}

/** One job or wait that is still to be played. */
interface Piece {
  readonly task: Task;
  readonly unit: Unit | undefined;
}

/** A place in a pool or a partition: when it is free, and the task that had it last. */
type Place = { freeAt: number; task?: string };

class Player {
  readonly spans = new Map<string, { startAt: number; endAt: number }>();
  /** By task: the one whose end it last had to wait for. */
  readonly causes = new Map<string, string | undefined>();
  private readonly places = new Map<string, Place[]>();
  private readonly given: {
    run: Run;
    history: readonly Measures[];
    capacity: Capacity;
    now: number;
    outlook: Outlook;
  };

  constructor(given: Player['given']) {
    this.given = given;
  }

  piecesOf(task: Task): Piece[] {
    const { run, outlook } = this.given;
    const { itemCount } = run.unit(task.name);
    if (task.each === undefined || itemCount)
      return run
        .leafKeys(task.name)
        .map((key) => ({ task, unit: run.unit(key) }))
        .filter(({ unit }) => !isDone(unit));
    const count =
      typeof task.each === 'string'
        ? pick(
            this.samples(task).map((each) => each.count ?? 1),
            outlook,
          )
        : task.each.length;
    return Array.from({ length: count ?? 1 }, () => ({ task, unit: undefined }));
  }

  play({ task, unit }: Piece, readyAt: number): void {
    const isStarted = unit?.state === 'RUNNING' || unit?.phase === 'watching';
    const places = doesWork(task.kind) ? this.placesFor(task) : [];
    const [scarcest] = [...places].sort((one, other) => other.freeAt - one.freeAt);
    const earliest = Math.max(readyAt, unit?.phase === 'resting' ? (unit.wakeAt ?? 0) : 0);
    const startAt = isStarted ? (unit.startedAt ?? earliest) : Math.max(earliest, scarcest?.freeAt ?? 0);
    const endAt = this.endOf(task, startAt);

    const span = this.spans.get(task.name);
    if (!isStarted && startAt > earliest && scarcest?.task !== task.name && scarcest?.task)
      this.causes.set(task.name, scarcest.task);
    this.spans.set(task.name, {
      startAt: Math.min(span?.startAt ?? startAt, startAt),
      endAt: Math.max(span?.endAt ?? 0, endAt),
    });
    for (const place of places) Object.assign(place, { freeAt: endAt, task: task.name });
  }

  private samples({ name }: Task): Measures[string][] {
    return this.given.history.flatMap((measures) =>
      Object.hasOwn(measures, name) ? (measures[name] ?? []) : [],
    );
  }

  /** Of the ends that earlier runs suggest, only those that are still ahead count. */
  private endOf(task: Task, startAt: number): number {
    const { run, now, outlook } = this.given;
    const { slotAt, trigger } = run.head;
    const ends = this.samples(task).map(({ ms, afterSlotMs }) =>
      afterSlotMs !== undefined && trigger === 'SCHEDULE' && ms > 2000
        ? Math.max(slotAt + afterSlotMs, startAt)
        : startAt + ms,
    );
    return (
      pick(
        ends.filter((end) => end >= now),
        outlook,
      ) ?? Math.max(startAt, now + (now - startAt) * overrunShare[outlook])
    );
  }

  private placesFor(task: Task): Place[] {
    const { capacity } = this.given;
    const { group, count } = capacity.partitionsFor(task);
    const { pool } = task.spec;
    return [
      this.firstFree(`partitions ${group}`, count),
      ...(pool ? [this.firstFree(`pool ${pool}`, capacity.placesIn(pool))] : []),
    ];
  }

  private firstFree(name: string, count: number): Place {
    const places = this.places.get(name) ?? [];
    this.places.set(name, places);
    const unused = { freeAt: 0 };
    if (places.length < Math.max(count, 1)) places.push(unused);
    return places.reduce((first, place) => (place.freeAt < first.freeAt ? place : first));
  }
}

/** `from` is when the tasks that have not started may start: now, or the run's slot. A failed task counts as mended then. */
export function project(
  run: Run,
  history: readonly Measures[],
  capacity: Capacity,
  now: number,
  outlook: Outlook,
  from = now,
): Projection {
  const player = new Player({ run, history, capacity, now, outlook });
  const { spans, causes } = player;
  const left = new Map(tasksLeft(run).map((task) => [task.name, task]));
  const open = new Map(
    [...left.values()].map(({ name, after }) => [name, after.filter((each) => left.has(each)).length]),
  );
  const pieces = new Map([...left.values()].map((task) => [task.name, player.piecesOf(task)]));
  const isRunning = ({ unit }: Piece): boolean => unit?.state === 'RUNNING';
  for (const piece of [...pieces.values()].flat().filter(isRunning)) player.play(piece, from);

  // As in the spool, the task that is ready first gets a place first. The list is kept in that order.
  const ready = [...left.values()]
    .filter(({ name }) => open.get(name) === 0)
    .map((task) => ({ task, readyAt: from }));
  for (const { task, readyAt } of ready) {
    for (const piece of pieces.get(task.name)?.filter((each) => !isRunning(each)) ?? [])
      player.play(piece, readyAt);
    if (!spans.has(task.name)) spans.set(task.name, { startAt: readyAt, endAt: readyAt });

    for (const next of task.dependents.flatMap((name) => left.get(name) ?? [])) {
      if (open.set(next.name, (open.get(next.name) ?? 0) - 1).get(next.name) !== 0) continue;
      const last = latestOf(next.after, spans) ?? task.name;
      // A task's items are submitted a moment after the other tasks that become ready with it.
      const entry = {
        task: next,
        readyAt: Math.max(spans.get(last)?.endAt ?? from, readyAt) + (next.each ? 1 : 0),
      };
      causes.set(next.name, last);
      ready.splice(ready.findLastIndex((other) => other.readyAt <= entry.readyAt) + 1, 0, entry);
    }
  }

  const path = new Set<string>();
  const last = latestOf([...spans.keys()], spans);
  for (let name = last; name !== undefined && !path.has(name); name = causes.get(name)) path.add(name);
  const criticalPath = [...path].reverse();
  return {
    endAt: Math.round(spans.get(last ?? '')?.endAt ?? run.head.endedAt ?? from),
    spans,
    criticalPath: [...pathSoFar(run, criticalPath[0]), ...criticalPath],
  };
}

function latestOf(
  names: readonly string[],
  spans: { get(name: string): { endAt: number } | undefined },
): string | undefined {
  let latest: string | undefined;
  for (const name of names) {
    const span = spans.get(name);
    if (span && (latest === undefined || span.endAt >= (spans.get(latest)?.endAt ?? 0))) latest = name;
  }
  return latest;
}

/** The ended tasks that decided when `task` could start, or without a task when the run ended. */
function pathSoFar(run: Run, task: string | undefined): string[] {
  const ends = {
    get(name: string): { endAt: number } | undefined {
      const { endedAt } = run.unit(name);
      return endedAt === undefined ? undefined : { endAt: endedAt };
    },
  };
  const path: string[] = [];
  const last = latestOf(
    task === undefined ? inOrder(run).map(({ name }) => name) : run.task(task).after,
    ends,
  );
  for (let name = last; name !== undefined; name = latestOf(run.task(name).after, ends)) path.push(name);
  return path.reverse();
}
