// The dialogs that start and mend runs.
import { api } from '../../api/services.ts';
import type { Flow } from '../../gen/opsframe/flow/v1/flow.ts';
import { type Run, type Task, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { ask } from '../../parts/dialogs.tsx';
import { counted } from '../../parts/format.ts';
import { navigate } from '../../shell/routing.ts';
import { labelOf, runHref } from './status.tsx';

const paramPrefix = 'param:';
const dateHint = 'As yyyy-mm-dd.';

export const keyOf = ({ owner, name }: Flow): string => `${owner}/${name}`;

function paramFields({
  params,
  requiredParams,
}: Flow): Record<string, { label: string; value?: string; isRequired?: boolean }> {
  return Object.fromEntries([
    ...requiredParams.map((name) => [paramPrefix + name, { label: name, isRequired: true }]),
    ...Object.entries(params).map(([name, value]) => [
      paramPrefix + name,
      { label: name, value, type: value.includes('\n') ? 'lines' : 'text' },
    ]),
  ]);
}

function paramsOf(values: Record<string, string>): Record<string, string> {
  const given = Object.entries(values).filter(([field]) => field.startsWith(paramPrefix));
  return Object.fromEntries(given.map(([field, value]) => [field.slice(paramPrefix.length), value]));
}

export function askToRun(flow: Flow): void {
  ask(`Run ${flow.name}`, 'Run', {
    fields: {
      date: { label: 'Business date', hint: `${dateHint} Empty is that of this moment.` },
      ...paramFields(flow),
    },
    async act(values) {
      const { run } = await api.flows.startRun({
        flow: keyOf(flow),
        date: values.date.trim(),
        params: paramsOf(values),
      });
      if (run) navigate(runHref(run));
    },
  });
}

export function askToBackfill(flow: Flow): void {
  ask(`Backfill ${flow.name}`, 'Backfill', {
    text: 'Makes one run for each slot in the span, oldest first.',
    fields: {
      from: { label: 'First date', hint: dateHint, isRequired: true },
      to: { label: 'Last date', isRequired: true },
      parallel: { label: 'Runs at once', options: { 1: '1', 2: '2', 4: '4', 8: '8' } },
      ...paramFields(flow),
    },
    async act(values) {
      const span = { fromDate: values.from.trim(), toDate: values.to.trim() };
      const { runs } = await api.flows.backfill({
        flow: keyOf(flow),
        ...span,
        parallel: Number(values.parallel),
        params: paramsOf(values),
      });
      return `The backfill has ${counted(runs.length, 'run')}.`;
    },
  });
}

export function askToRerun({ id }: Run, fromTask = ''): void {
  ask(fromTask ? `Rerun from ${fromTask}?` : 'Rerun the failed tasks?', 'Rerun', {
    text: 'All that depends on a repeated task runs again too. The other tasks keep their results.',
    fields: {
      definition: {
        label: 'Definition',
        options: { 'The one that the run began with': '', "The flow's present one": 'latest' },
      },
    },
    act: ({ definition }) =>
      api.flows
        .rerun({ name: { id }, fromTask, latest: definition === 'latest' })
        .then(() => 'The run goes on.'),
  });
}

function outputsOf(text: string): Record<string, string> {
  const pairs = text
    .split(/\r?\n/)
    .filter((line) => line.trim())
    .map((line) => {
      const equals = line.indexOf('=');
      if (equals < 1) throw new Error(`The line "${line}" is no output. Write it as name=value.`);
      return [line.slice(0, equals), line.slice(equals + 1)];
    });
  return Object.fromEntries(pairs);
}

export function askToMark({ id }: Run, task: Task): void {
  ask(`Mark ${labelOf(task)}`, 'Mark', {
    text: 'The task does not run, and the tasks after it go on. The log keeps your name and your reason.',
    fields: {
      state: {
        label: 'As',
        options: { Done: String(TaskState.SUCCEEDED), Skipped: String(TaskState.SKIPPED) },
      },
      reason: { label: 'Reason', isRequired: true },
      outputs: {
        label: 'Outputs',
        type: 'lines',
        hint: 'Those that later tasks use: one name=value on each line.',
      },
    },
    async act({ state, reason, outputs }) {
      await api.flows.markTask({
        name: { id },
        task: task.name,
        item: task.item,
        state: Number(state),
        reason,
        outputs: outputsOf(outputs),
      });
      return `${labelOf(task)} is marked.`;
    },
  });
}

export function askToAnswer({ id, date }: Run, { name: task, question }: Task, yes: boolean): void {
  ask(`${yes ? 'Approve' : 'Reject'} ${task} for ${date}?`, yes ? 'Approve' : 'Reject', {
    text: question,
    isDangerous: !yes,
    act: () =>
      api.flows
        .answerTask({ name: { id }, task, yes, question })
        .then(() => `You have answered ${yes ? 'yes' : 'no'}.`),
  });
}

export function askToCancelRun({ id, date }: Run): void {
  ask(`Cancel the run for ${date}?`, 'Cancel the run', {
    text: 'Its jobs are stopped, and no more start. A rerun can take it up again.',
    isDangerous: true,
    act: () => api.flows.cancelRun({ name: { id } }).then(() => 'The run is cancelled.'),
  });
}
