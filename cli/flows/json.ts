// Flows and runs for scripts: the contract's fields, with enums by name and null for what is missing.
import type { Flow } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import {
  type Run,
  RunState,
  RunTrigger,
  type Task,
  TaskState,
} from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';

export const flowRunJson = (run: Run): object => ({
  ...run,
  state: RunState[run.state],
  trigger: RunTrigger[run.trigger],
});

export function taskJson(task: Task): object {
  return {
    ...task,
    item: task.item ?? null,
    state: TaskState[task.state],
    job: task.job || null,
    earlierAttempts: task.earlierAttempts.map((attempt) => ({ ...attempt, state: TaskState[attempt.state] })),
  };
}

export const flowJson = (flow: Flow): object => ({
  ...flow,
  lastRun: flow.lastRun ? flowRunJson(flow.lastRun) : null,
});
