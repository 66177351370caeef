import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { ScheduledRequest } from '../../gen/opsframe/scheduler/v1/request.ts';
import { Search } from '../../parts/fields.tsx';
import { startsOf, when } from '../../parts/format.ts';
import { Card, Page } from '../../parts/layout.tsx';
import { useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { Calendar } from './calendar.tsx';
import { RequestFormPage } from './form.tsx';
import { Graph } from './graph.tsx';
import { RequestPage } from './request.tsx';
import { hrefOf, RequestStatus } from './status.tsx';

const tabs = {
  '/schedules': 'Requests',
  '/schedules/calendar': 'Calendar',
  '/schedules/graph': 'Dependencies',
};

const columns: Column<ScheduledRequest>[] = [
  {
    name: 'Request',
    cell: (request) => (
      <a class="name" href={hrefOf(request)}>
        {request.definition?.name}
      </a>
    ),
  },
  { name: 'Status', cell: (request) => <RequestStatus request={request} /> },
  { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
  { name: 'Next run', cell: ({ nextTimes }) => when(nextTimes[0]), style: 'number' },
  { name: 'Last run', cell: ({ lastRun }) => when(lastRun?.startTime), style: 'number minor' },
  { name: 'When', cell: ({ meaning }) => meaning, style: 'wide minor' },
];

function List({ user }: { user: string }): VNode {
  const name = useQuery('name');
  const [rows] = useMore();
  const pattern = startsOf(useSettled(name[0]));
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.scheduler.query({ owner: { user }, name: pattern, ...page }),
        ({ requests }) => requests,
      ),
    [pattern, rows],
    5000,
  );
  const empty = pattern ? (
    'No request has such a name.'
  ) : (
    <>
      Nothing is scheduled. <a href="/schedules/new">Schedule a command.</a>
    </>
  );
  return (
    <>
      <div class="row">
        <Search label="Name starts with" state={name} />
      </div>
      <Card>
        <PagedTable label="List of requests" load={load} columns={columns} keyOf={hrefOf} empty={empty} />
      </Card>
    </>
  );
}

export function Schedules({ path: [view, owner = '', name = ''] }: { path: string[] }): VNode {
  const { may } = useVisitor();
  const user = may('NOPASS') ? '*' : '';
  if (view === 'new' || view === 'edit') return <RequestFormPage owner={owner} name={name} />;
  if (view === 'request') return <RequestPage owner={owner} name={name} />;
  return (
    <Page
      title="Schedules"
      about="A request says what to run and when. Each of its runs is a job."
      tabs={tabs}
      actions={
        <a class="button primary" href="/schedules/new">
          New request
        </a>
      }
    >
      {view === 'calendar' ? (
        <Calendar user={user} />
      ) : view === 'graph' ? (
        <Graph user={user} />
      ) : (
        <List user={user} />
      )}
    </Page>
  );
}
