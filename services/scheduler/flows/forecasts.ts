/** Forecasts of runs, from the flow's history and from the spool's partitions and pools as they are now. */
import { doesWork, type Task } from '../../../lib/flow/flow.ts';
import { counted } from '../../../lib/text/counted.ts';
import {
  type Capacity,
  type Outlook,
  type Projection,
  project,
  tasksLeft,
  tasksWithoutHistory,
} from './engine/forecast.ts';
import type { Run } from './engine/run.ts';
import type { FlowParts } from './parts.ts';
import { flowKey, hasEnded, type Measures } from './store/records.ts';

type Parts = Pick<FlowParts, 'store' | 'power' | 'admission' | 'delegateOf' | 'clock'>;

const runsAheadMax = 20;

export interface Forecast {
  /** Missing if the end cannot be known. `basis` then says why. */
  readonly outlooks?: Record<Outlook, Projection>;
  readonly basis: string;
}

interface Conditions {
  readonly history: Measures[];
  readonly capacity: Capacity;
  /** No job starts before this. Infinity during a pause that has no end. */
  readonly opensAt: number;
}

async function conditionsOf(
  { power, admission, delegateOf }: Parts,
  run: Run,
  history: Measures[],
): Promise<Conditions> {
  const calling = (await delegateOf(run.head.owner))?.calling;
  const [{ partitions }, { pause }] = await Promise.all([
    power.listPartitions({}, calling),
    admission.getPause({}, calling),
  ]);
  const tasks = tasksLeft(run);
  const places = new Map<string, number>();
  for (
    let pageToken: string | undefined = tasks.some(({ spec }) => spec.pool) ? '' : undefined;
    pageToken !== undefined;
  ) {
    const page = await admission.listPools({ pageSize: 0, pageToken }, calling);
    for (const { name, limit, holderCount, holders } of page.pools) {
      const others = holderCount - holders.filter(({ labels }) => labels.run === String(run.head.id)).length;
      // Other jobs' places come free at some unknown time, so a pool that is full still counts as one place.
      places.set(name, Math.min(limit, Math.max(limit - others, 1)));
    }
    pageToken = page.nextPageToken || undefined;
  }

  const groups = new Map<string, { group: string; count: number }>();
  const partitionsFor = ({
    spec: { class: wanted = 'A', system },
  }: Task): { group: string; count: number } => {
    const known = groups.get(wanted + system);
    if (known) return known;
    const fitting = partitions.filter(
      (each) => !each.stopped && each.classes.includes(wanted) && (!system || each.system === system),
    );
    const found = { group: fitting.map((each) => each.system + each.name).join(), count: fitting.length };
    groups.set(wanted + system, found);
    return found;
  };
  const opensAt = pause ? (pause.untilTime?.getTime() ?? Infinity) : 0;
  return { history, capacity: { partitionsFor, placesIn: (pool) => places.get(pool) ?? 0 }, opensAt };
}

/** What keeps the run from ending at all, until a person acts. */
function obstacleOf(run: Run, { capacity, opensAt }: Conditions): string | undefined {
  for (const task of tasksLeft(run).filter(
    ({ kind, name }) => doesWork(kind) && run.unit(name).state !== 'RUNNING',
  )) {
    const { pool, class: wanted } = task.spec;
    if (opensAt === Infinity) return 'The site is paused, with no end set.';
    if (pool && capacity.placesIn(pool) === 0)
      return `Task ${task.name} needs the pool ${pool}, which has no place.`;
    // A deck may name a class of its own.
    if ((task.kind === 'run' || wanted) && capacity.partitionsFor(task).count === 0)
      return `No partition takes the job of task ${task.name}.`;
  }
  return undefined;
}

async function projectAfterOthers(
  parts: Parts,
  run: Run,
  conditions: Conditions,
  outlook: Outlook,
): Promise<Projection> {
  const { history, capacity, opensAt } = conditions;
  const { id, owner, flow, slotAt, parallel, isAdmitted } = run.head;
  const now = parts.clock.now();
  let from = Math.max(now, opensAt === Infinity ? 0 : opensAt);

  const waitsItsTurn = parallel === 1 && !isAdmitted && !hasEnded(run.head);
  for (const other of waitsItsTurn
    ? (await parts.store.openRunIds(flowKey(owner, flow))).slice(0, runsAheadMax)
    : []) {
    const ahead = other === id ? undefined : await parts.store.run(other);
    const goesFirst =
      ahead?.head.isAdmitted || (ahead?.head.trigger !== 'BACKFILL' && (id === 0 || other < id));
    if (ahead && goesFirst) from = project(ahead, history, capacity, now, outlook, from).endAt;
  }
  return project(run, history, capacity, now, outlook, id === 0 ? Math.max(from, slotAt) : from);
}

/** For a warning: a task without history counts as taking no time. Undefined for a flow with no history at all. */
export async function expectedEndOf(parts: Parts, run: Run): Promise<number | undefined> {
  const history = await parts.store.measures(flowKey(run.head.owner, run.head.flow));
  if (history.length === 0) return undefined;
  return (await projectAfterOthers(parts, run, await conditionsOf(parts, run, history), 'expected')).endAt;
}

/** A run with the id 0 is one that has yet to be made. */
export async function forecastOf(parts: Parts, run: Run): Promise<Forecast> {
  const history = await parts.store.measures(flowKey(run.head.owner, run.head.flow));
  if (run.head.state === 'CANCELLED') return { basis: 'The run was cancelled.' };
  if (history.length === 0) return { basis: 'There is no history yet: no run of this flow has succeeded.' };
  const unknown = tasksWithoutHistory(run, history);
  if (unknown.length > 0)
    return {
      basis: `There is no history yet of ${unknown.slice(0, 10).join(', ')}${unknown.length > 10 ? ' and more' : ''}.`,
    };

  const conditions = await conditionsOf(parts, run, history);
  const obstacle = obstacleOf(run, conditions);
  if (obstacle) return { basis: obstacle };
  const expected = await projectAfterOthers(parts, run, conditions, 'expected');
  const pessimistic = await projectAfterOthers(parts, run, conditions, 'pessimistic');
  const mended = run.failed.size > 0 ? ', as if its failed tasks were mended now' : '';
  const basis =
    run.head.state === 'SUCCEEDED'
      ? 'The run has ended.'
      : `It goes by ${counted(history.length, 'earlier run')}${mended}.`;
  return { outlooks: { expected, pessimistic }, basis };
}
