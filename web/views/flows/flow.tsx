// One flow: the grid of its business dates by its tasks, and its file.
import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { Flow, ListedRun } from '../../gen/opsframe/flow/v1/flow.ts';
import { type TaskShape, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { Button } from '../../parts/actions.tsx';
import { duration, when } from '../../parts/format.ts';
import { Card, Facts, Page, Scroller } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { askToBackfill, askToRun, keyOf } from './orders.tsx';
import { RunStatus, runHref, stateWords, toneOf } from './status.tsx';

const taskColumnsMax = 60;

/** The sign tells the state to those who cannot tell the colours apart. */
const signs: Partial<Record<TaskState, string>> = {
  [TaskState.SUCCEEDED]: '✓',
  [TaskState.FAILED]: '✕',
  [TaskState.RUNNING]: '▶',
  [TaskState.QUEUED]: '▷',
  [TaskState.BLOCKED]: '!',
  [TaskState.WAITING]: '·',
  [TaskState.SKIPPED]: '»',
  [TaskState.CANCELLED]: '–',
};

function taskColumn({ name }: TaskShape): Column<ListedRun> {
  const cell = ({ run, taskStates }: ListedRun): VNode | undefined => {
    const state = taskStates[name];
    if (!run || !state) return undefined;
    const label = `${name} for ${run.date}: ${stateWords(state)}`;
    return (
      <a class={`cell ${toneOf(state)}`} href={runHref(run, name)} title={label} aria-label={label}>
        {signs[state]}
      </a>
    );
  };
  return { name, cell, style: 'upright' };
}

function Grid({ flow, tasks }: { flow: Flow; tasks: readonly TaskShape[] }): VNode {
  const [rows] = useMore();
  const read = async (): Promise<{ items: ListedRun[]; hasMore: boolean }> => {
    const page = await paged(
      rows,
      (at) => api.flows.listRuns({ flow: keyOf(flow), withTaskStates: true, ...at }),
      ({ runs }) => runs,
    );
    page.items.sort((one, other) => (other.run?.date ?? '').localeCompare(one.run?.date ?? ''));
    return page;
  };
  const columns: Column<ListedRun>[] = [
    {
      name: 'Business date',
      cell: ({ run }) =>
        run && (
          <a class="name" href={runHref(run)}>
            {run.date} <span class="quiet">run {run.id}</span>
          </a>
        ),
    },
    { name: 'Run state', cell: ({ run }) => run && <RunStatus run={run} /> },
    ...tasks.slice(0, taskColumnsMax).map(taskColumn),
    {
      name: 'Time taken',
      cell: ({ run }) =>
        run?.startTime && run.endTime && duration(Number(run.endTime) - Number(run.startTime)),
      style: 'number minor',
    },
    { name: 'Run remark', cell: ({ run }) => run?.reason, style: 'wide minor' },
  ];
  return (
    <Card
      title="Runs"
      actions={
        flow.taskCount > taskColumnsMax && (
          <span class="quiet">
            The first {taskColumnsMax} of {flow.taskCount} tasks
          </span>
        )
      }
    >
      <PagedTable
        label="Runs by task"
        load={useLoad(read, [rows], 3000)}
        columns={columns}
        keyOf={({ run }) => String(run?.id)}
        empty="The flow has not run yet."
      />
    </Card>
  );
}

export function FlowPage({ owner, name }: { owner: string; name: string }): VNode {
  const key = `${owner}/${name}`;
  const load = useLoad(() => api.flows.getFlow({ flow: key }), [key], 10_000);
  const flow = load.value?.flow;
  const actions = flow && (
    <>
      <Button act={() => api.flows.pauseFlow({ flow: key, paused: !flow.pausedBy })}>
        {flow.pausedBy ? 'Resume' : 'Pause'}
      </Button>
      <Button act={() => askToBackfill(flow)}>Backfill</Button>
      <Button style="primary" act={() => askToRun(flow)}>
        Run
      </Button>
    </>
  );
  return (
    <Page title={name} about={flow?.description} actions={actions}>
      <Loaded load={load}>
        {({ flow, tasks, source }) =>
          flow && (
            <>
              <Card>
                <Facts
                  facts={{
                    Owner: flow.owner,
                    Schedule: flow.meaning,
                    'Next slot': when(flow.nextTime),
                    'Paused by': flow.pausedBy,
                    'No runs': flow.fault,
                  }}
                />
              </Card>
              <Grid flow={flow} tasks={tasks} />
              <Card title="File" actions={<span class="quiet">Applied {when(flow.updateTime)}</span>}>
                <Scroller label="The file of the flow">
                  <pre class="padded">{source}</pre>
                </Scroller>
              </Card>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
