import type { VNode } from 'preact';
import { type Run, RunState, type Task, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { words } from '../../parts/format.ts';
import { Badge, type Tone } from '../../parts/layout.tsx';
import { pathOf } from '../../shell/routing.ts';

/** From the state that most needs a look to that which needs none. */
const taskTones = new Map<TaskState, Tone>([
  [TaskState.FAILED, 'bad'],
  [TaskState.RUNNING, 'busy'],
  [TaskState.QUEUED, 'busy'],
  [TaskState.BLOCKED, 'warn'],
  [TaskState.WAITING, 'plain'],
  [TaskState.CANCELLED, 'warn'],
  [TaskState.SUCCEEDED, 'good'],
  [TaskState.SKIPPED, 'plain'],
]);

export const toneOf = (state: TaskState): Tone => taskTones.get(state) ?? 'plain';
export const stateWords = (state: TaskState): string => words(TaskState[state]);

/** The state that stands for all the items of one task. */
export function stateOfItems(items: readonly Task[]): TaskState {
  return (
    [...taskTones.keys()].find((state) => items.some((item) => item.state === state)) ?? TaskState.UNSPECIFIED
  );
}

export const labelOf = ({ name, item }: Task): string => (item === undefined ? name : `${name}[${item}]`);
export const flowHref = ({ owner, name }: { owner: string; name: string }): string =>
  pathOf('flows', owner, name);
export const runHref = ({ owner, flow, id }: Run, task?: string): string =>
  pathOf('flows', owner, flow, 'runs', id) + (task === undefined ? '' : `?task=${encodeURIComponent(task)}`);
export const isOpen = ({ state }: Run): boolean => state === RunState.WAITING || state === RunState.RUNNING;

export function TaskStatus({ state }: { state: TaskState }): VNode {
  return <Badge tone={toneOf(state)}>{stateWords(state)}</Badge>;
}

export function RunStatus({ run }: { run: Run }): VNode {
  const tones: Partial<Record<RunState, Tone>> = {
    [RunState.RUNNING]: 'busy',
    [RunState.SUCCEEDED]: 'good',
    [RunState.FAILED]: 'bad',
    [RunState.CANCELLED]: 'warn',
  };
  return (
    <>
      <Badge tone={tones[run.state] ?? 'plain'}>{words(RunState[run.state])}</Badge>{' '}
      {run.late ? (
        <Badge tone="bad">Late</Badge>
      ) : (
        run.atRisk && isOpen(run) && <Badge tone="warn">At risk</Badge>
      )}
    </>
  );
}
