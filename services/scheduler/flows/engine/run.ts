/**
 * A run in memory: its stored records, tallies over them, and what has changed since it was last stored. The tallies
 * make the cost of one task's end independent of the size of the run. Nothing in this folder does I/O or reads a clock.
 */
import { formatInstant } from '../../../../lib/calendar/index.ts';
import type { Flow, Task } from '../../../../lib/flow/flow.ts';
import type {
  AwaitedFile,
  Delivery,
  ErrandRow,
  FlowEventRow,
  Measures,
  Phase,
  RunHead,
  Unit,
} from '../store/records.ts';

/** What a unit means to those that depend on it. `passed` is a task whose `when` did not hold. */
export type Standing = 'pending' | 'active' | 'good' | 'passed' | 'bad';
export type Tally = Record<Standing, number>;

export const untouched: Unit = { state: 'WAITING' };

export function standingOf({ state, phase, markedBy }: Unit): Standing {
  if (phase) return 'active';
  if (state === 'WAITING') return 'pending';
  if (state === 'SKIPPED') return markedBy ? 'good' : 'passed';
  return state === 'SUCCEEDED' ? 'good' : 'bad';
}

/** A unit's key is its task's name, and for an item `name#index`. */
export const itemKey = (task: string, index: number): string => `${task}#${index}`;
export const taskOfKey = (key: string): string => key.split('#', 1)[0] ?? '';

/** What must be stored in the same step as the run's new state. */
export class Changes {
  readonly keys = new Set<string>();
  readonly events: FlowEventRow[] = [];
  readonly errands: ErrandRow[] = [];
  readonly deliveries: Delivery[] = [];
  /** By id. Null for one that is no longer awaited. */
  readonly files = new Map<string, AwaitedFile | null>();
  measures: Measures | undefined;
}

export class Run {
  readonly head: RunHead;
  readonly flow: Flow;
  /** Of the stored run. 0 for a new one. */
  version: number;
  changes = new Changes();
  /** The tasks whose predecessors or items have changed, and that must be looked at again. */
  readonly unsettled = new Set<string>();
  readonly failed = new Set<string>();
  readonly inPhase: Record<Phase, Set<string>> = {
    ready: new Set(),
    submitting: new Set(),
    job: new Set(),
    resting: new Set(),
    watching: new Set(),
    items: new Set(),
  };
  /** No unit's `wakeAt` is earlier. */
  timersFrom = Infinity;

  private readonly units = new Map<string, Unit>();
  private readonly ofPredecessors = new Map<string, Tally>();
  private readonly ofItems = new Map<string, Tally>();

  constructor(head: RunHead, flow: Flow, version: number, stored: Iterable<[string, Unit]> = []) {
    this.head = head;
    this.flow = flow;
    this.version = version;
    head.counts = {};
    for (const name of flow.tasks.keys()) this.index(name, untouched, 1);
    for (const [key, unit] of stored) this.put(key, unit);
    this.changes = new Changes();
    this.unsettled.clear();
  }

  unit(key: string): Unit {
    return this.units.get(key) ?? untouched;
  }

  /** Undefined for one that has no record. */
  stored(key: string): Unit | undefined {
    return this.units.get(key);
  }

  storedKeys(): string[] {
    return [...this.units.keys()];
  }

  task(key: string): Task {
    const task = this.flow.tasks.get(taskOfKey(key));
    if (!task) throw new Error(`run ${this.head.id} has no task ${key}`);
    return task;
  }

  itemKeys(task: string): string[] {
    return Array.from({ length: this.unit(task).itemCount ?? 0 }, (_, index) => itemKey(task, index));
  }

  /** The task's items if it has any, or else the task itself. */
  leafKeys(task: string): string[] {
    return this.unit(task).itemCount ? this.itemKeys(task) : [task];
  }

  predecessors(task: string): Tally {
    return tallyIn(this.ofPredecessors, task);
  }

  items(task: string): Tally {
    return tallyIn(this.ofItems, task);
  }

  /** How many tasks and items it has. */
  get size(): number {
    return Object.values(this.head.counts).reduce((sum, count) => sum + count, 0);
  }

  get isUnderWay(): boolean {
    return Object.values(this.inPhase).some((keys) => keys.size > 0);
  }

  /** Without a unit, removes an item. */
  put(key: string, unit: Unit | undefined): void {
    const isItem = key.includes('#');
    const before = this.units.get(key) ?? (isItem ? undefined : untouched);
    const hasMoved = !before || !unit || standingOf(before) !== standingOf(unit);
    if (before) this.index(key, before, -1, hasMoved);
    if (unit) this.index(key, unit, 1, hasMoved);
    if (unit) this.units.set(key, unit);
    else this.units.delete(key);
    this.changes.keys.add(key);
  }

  update(key: string, fields: Partial<Unit>): void {
    this.put(key, { ...this.unit(key), ...fields });
  }

  timeText(instant: number): string {
    return formatInstant(instant, this.head.zone);
  }

  private index(key: string, unit: Unit, step: 1 | -1, hasMoved = true): void {
    const { counts } = this.head;
    const mark = (keys: Set<string>): unknown => (step > 0 ? keys.add(key) : keys.delete(key));
    if (unit.phase) mark(this.inPhase[unit.phase]);
    if (step > 0 && unit.wakeAt !== undefined) this.timersFrom = Math.min(this.timersFrom, unit.wakeAt);
    if (!unit.itemCount) {
      counts[unit.state] = (counts[unit.state] ?? 0) + step;
      if (counts[unit.state] === 0) delete counts[unit.state];
      if (unit.state === 'FAILED') mark(this.failed);
    }
    if (!hasMoved) return;

    const task = this.task(key);
    const [tallies, names] =
      key === task.name ? [this.ofPredecessors, task.dependents] : [this.ofItems, [task.name]];
    for (const name of names) {
      tallyIn(tallies, name)[standingOf(unit)] += step;
      this.unsettled.add(name);
    }
  }
}

function tallyIn(tallies: Map<string, Tally>, name: string): Tally {
  const tally = tallies.get(name) ?? { pending: 0, active: 0, good: 0, passed: 0, bad: 0 };
  tallies.set(name, tally);
  return tally;
}
