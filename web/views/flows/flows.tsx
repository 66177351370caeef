import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { Flow } from '../../gen/opsframe/flow/v1/flow.ts';
import type { Pool } from '../../gen/opsframe/power/v1/admission.ts';
import { Button } from '../../parts/actions.tsx';
import { when } from '../../parts/format.ts';
import { Badge, Card, NotFound, Page } from '../../parts/layout.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { type Column, PagedTable, Table, useMore } from '../../parts/table.tsx';
import { isNumber } from '../../shell/routing.ts';
import { FlowPage } from './flow.tsx';
import { askToRun, keyOf } from './orders.tsx';
import { RunPage } from './run.tsx';
import { flowHref, RunStatus, runHref } from './status.tsx';

const columns: Column<Flow>[] = [
  {
    name: 'Flow',
    cell: (flow) => (
      <a class="name" href={flowHref(flow)}>
        {flow.name}
      </a>
    ),
  },
  { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
  {
    name: 'Last run',
    cell: ({ lastRun }) =>
      lastRun && (
        <>
          <a href={runHref(lastRun)}>{lastRun.date}</a> <RunStatus run={lastRun} />
        </>
      ),
  },
  {
    name: 'Next',
    cell: ({ pausedBy, nextTime }) => (pausedBy ? <Badge tone="warn">Paused</Badge> : when(nextTime)),
    style: 'number minor',
  },
  {
    name: 'Schedule',
    cell: ({ fault, meaning }) => (fault ? `No runs: ${fault}` : meaning),
    style: 'wide minor',
  },
  {
    name: 'Actions',
    cell: (flow) => (
      <Button style="link" label={`Run ${flow.name}`} act={() => askToRun(flow)}>
        Run
      </Button>
    ),
    style: 'actions',
  },
];

const poolColumns: Column<Pool>[] = [
  { name: 'Pool', cell: ({ name }) => <b>{name}</b>, style: 'wide' },
  { name: 'Places', cell: ({ limit }) => limit, style: 'number' },
  { name: 'Running', cell: ({ holderCount }) => holderCount, style: 'number' },
  { name: 'Waiting', cell: ({ waitingCount }) => waitingCount, style: 'number' },
];

function FlowList(): VNode {
  const [rows] = useMore();
  const load = useLoad(() => paged(rows, api.flows.listFlows, ({ flows }) => flows), [rows], 4000);
  const pools = useLoad(() => api.admission.listPools(), [], 4000).value?.pools ?? [];
  return (
    <Page title="Flows" about="A flow is a graph of tasks. Each run of it is for one business date.">
      <Card>
        <PagedTable
          label="List of flows"
          load={load}
          columns={columns}
          keyOf={keyOf}
          empty="There is no flow yet. Write one as a file, and give it to opsframe flow apply."
        />
      </Card>
      {pools.length > 0 && (
        <Card title="Pools">
          <Table
            label="List of pools"
            rows={pools}
            columns={poolColumns}
            keyOf={({ name }) => name}
            empty=""
          />
        </Card>
      )}
    </Page>
  );
}

export function Flows({ path }: { path: string[] }): VNode {
  const [owner = '', name = '', part, id = ''] = path;
  if (path.length === 0) return <FlowList />;
  if (path.length === 2) return <FlowPage owner={owner} name={name} />;
  return path.length === 4 && part === 'runs' && isNumber(id) ? <RunPage id={Number(id)} /> : <NotFound />;
}
