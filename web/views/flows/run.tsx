import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { ForecastResponse, GetRunResponse } from '../../gen/opsframe/flow/v1/flow.ts';
import { type Run, RunState, RunTrigger, type Task, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { Button } from '../../parts/actions.tsx';
import { count, when, words } from '../../parts/format.ts';
import { Badge, Card, Facts, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { Table, useMore } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';
import { askToCancelRun, askToRerun } from './orders.tsx';
import { RunGraph } from './run-graph.tsx';
import { RunTimeline } from './run-timeline.tsx';
import { flowHref, isOpen, labelOf, RunStatus, runHref, stateOfItems } from './status.tsx';
import { AnswerButtons, TaskCard, timingColumns } from './task.tsx';

async function readRun(id: number): Promise<GetRunResponse> {
  const whole = await api.flows.getRun({ name: { id } });
  while (whole.nextPageToken) {
    const page = await api.flows.getRun({ name: { id }, pageToken: whole.nextPageToken });
    whole.tasks.push(...page.tasks);
    whole.nextPageToken = page.nextPageToken;
  }
  return whole;
}

function RunFacts({ run, forecast }: { run: Run; forecast: ForecastResponse | undefined }): VNode {
  const outlook = isOpen(run) || run.state === RunState.FAILED ? forecast : undefined;
  return (
    <Facts
      facts={{
        Status: <RunStatus run={run} />,
        Flow: <a href={flowHref({ owner: run.owner, name: run.flow })}>{`${run.flow} of ${run.owner}`}</a>,
        Run: `${run.id}, ${words(RunTrigger[run.trigger]).toLowerCase()}${run.actor && `, by ${run.actor}`}`,
        Parameters: Object.entries(run.params)
          .map(([name, value]) => `${name}=${value}`)
          .join(', '),
        Started: when(run.startTime),
        Ended: when(run.endTime),
        Deadline: when(run.deadlineTime),
        'Expected end': when(outlook?.expectedEndTime),
        'Pessimistic end': when(outlook?.pessimisticEndTime),
        Forecast: outlook?.basis,
      }}
    />
  );
}

function TaskList({ run, tasks }: { run: Run; tasks: Task[] }): VNode {
  const [rows, more] = useMore();
  // In a long list, the failures must not be among the rows that are left out.
  const isFailed = (task: Task): number => Number(task.state === TaskState.FAILED);
  const shown =
    tasks.length > rows
      ? [...tasks].sort((one, other) => isFailed(other) - isFailed(one)).slice(0, rows)
      : tasks;
  return (
    <Card title={`Tasks (${count(tasks.length)})`}>
      <Table<Task>
        label="Tasks of the run"
        rows={shown}
        columns={[
          {
            name: 'Task',
            cell: (task) => (
              <a class="name" href={runHref(run, labelOf(task))}>
                {labelOf(task).slice(0, 80)}
              </a>
            ),
          },
          ...timingColumns,
        ]}
        keyOf={(task) => String(shown.indexOf(task))}
        empty=""
      />
      {more(tasks.length > rows)}
    </Card>
  );
}

function RunParts({
  run,
  tasks,
  shapes,
  forecast,
}: GetRunResponse & { run: Run; forecast: ForecastResponse | undefined }): VNode {
  const [wanted] = useQuery('task');
  const byName = new Map<string, Task[]>();
  for (const task of tasks) if (!byName.get(task.name)?.push(task)) byName.set(task.name, [task]);
  const itemsOf = (name: string): Task[] => byName.get(name) ?? [];
  const wantedState = stateOfItems(itemsOf(wanted));
  const chosen = wanted
    ? (tasks.find((task) => labelOf(task) === wanted) ??
      itemsOf(wanted).find(({ state }) => state === wantedState))
    : tasks.find(({ state }) => state === TaskState.FAILED);
  const asking = tasks.filter(({ question }) => question);

  return (
    <>
      {asking.length > 0 && (
        <Card>
          <ul class="needs">
            {asking.map((task) => (
              <li key={task.name}>
                <Badge tone="warn">Asks</Badge>
                <div class="row">
                  {task.question} <AnswerButtons run={run} task={task} />
                </div>
              </li>
            ))}
          </ul>
        </Card>
      )}
      <div class="columns of-flow">
        <Card>
          <RunFacts run={run} forecast={forecast} />
        </Card>
        <Card>
          <RunGraph run={run} shapes={shapes} itemsOf={itemsOf} criticalPath={forecast?.criticalPath ?? []} />
        </Card>
      </div>
      {chosen && <TaskCard run={run} task={chosen} />}
      <Card title="Timeline">
        <RunTimeline run={run} names={[...byName.keys()]} itemsOf={itemsOf} forecast={forecast} />
      </Card>
      <TaskList run={run} tasks={tasks} />
    </>
  );
}

export function RunPage({ id }: { id: number }): VNode {
  const load = useLoad(() => readRun(id), [id], 2000);
  const run = load.value?.run;
  const forecast = useLoad(
    () => api.flows.forecast({ name: { id } }),
    [id, run?.state, run?.counts.SUCCEEDED],
    10_000,
  ).value;
  const actions = run && (
    <>
      {Boolean(run.counts.FAILED || run.counts.CANCELLED) && (
        <Button style="primary" act={() => askToRerun(run)}>
          Rerun
        </Button>
      )}
      {(isOpen(run) || run.state === RunState.FAILED) && (
        <Button style="danger" act={() => askToCancelRun(run)}>
          Cancel
        </Button>
      )}
    </>
  );
  return (
    <Page title={run ? `${run.flow} for ${run.date}` : `Run ${id}`} about={run?.reason} actions={actions}>
      <Loaded load={load}>
        {(whole) => whole.run && <RunParts {...whole} run={whole.run} forecast={forecast} />}
      </Loaded>
    </Page>
  );
}
