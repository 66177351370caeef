// The runs of flows that are under way, have failed, or are due within a day, with their expected ends.
import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Flow, ForecastResponse } from '../../gen/opsframe/flow/v1/flow.ts';
import { RunState } from '../../gen/opsframe/flow/v1/run.ts';
import { dayMs, when } from '../../parts/format.ts';
import { Badge, Card } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { keyOf } from '../flows/orders.tsx';
import { flowHref, isOpen, RunStatus, runHref } from '../flows/status.tsx';

const shownMax = 10;

type Row = ForecastResponse & { flow: Flow };

const columns: Column<Row>[] = [
  {
    name: 'Flow',
    cell: ({ flow, run, date }) => (
      <a class="name" href={run ? runHref(run) : flowHref(flow)}>
        {flow.name} <span class="quiet">{date}</span>
      </a>
    ),
  },
  {
    name: 'State',
    cell: ({ flow, run }) =>
      run ? <RunStatus run={run} /> : <Badge tone="plain">Due {when(flow.nextTime)}</Badge>,
  },
  { name: 'Expected end', cell: ({ expectedEndTime }) => when(expectedEndTime), style: 'number' },
  { name: 'Deadline', cell: ({ deadlineTime }) => when(deadlineTime), style: 'number minor' },
  {
    name: 'Remark',
    cell: ({ run, expectedEndTime, basis }) => run?.reason || (!expectedEndTime && basis),
    style: 'wide minor',
  },
];

/** When the flow needs attention: 0 if it does now. */
function dueAtOf({ lastRun, nextTime }: Flow): number {
  return lastRun && (isOpen(lastRun) || lastRun.state === RunState.FAILED) ? 0 : Number(nextTime ?? Infinity);
}

export function Tonight({ flows }: { flows: readonly Flow[] }): VNode | null {
  const due = flows
    .filter((flow) => dueAtOf(flow) < Date.now() + dayMs)
    .sort((one, other) => dueAtOf(one) - dueAtOf(other));
  const shown = due.slice(0, shownMax);
  const load = useLoad(
    () =>
      Promise.all(
        shown.map(async (flow) => ({ ...(await api.flows.forecast({ name: { flow: keyOf(flow) } })), flow })),
      ),
    shown.map((flow) => [keyOf(flow), flow.lastRun?.id, flow.lastRun?.state]),
    10_000,
  );
  if (due.length === 0) return null;
  return (
    <Card
      title="Tonight's runs"
      actions={<a href="/flows">{due.length > shownMax ? `${due.length - shownMax} more` : 'All flows'}</a>}
    >
      <Loaded load={load}>
        {(rows) => (
          <Table
            label="List of tonight's runs"
            rows={rows}
            columns={columns}
            keyOf={({ flow }) => keyOf(flow)}
            empty=""
          />
        )}
      </Loaded>
    </Card>
  );
}
