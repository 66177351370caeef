import type { VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import { type Job, JobState } from '../../gen/opsframe/power/v1/queue.ts';
import { Choice, Search } from '../../parts/fields.tsx';
import { when } from '../../parts/format.ts';
import { Card, NotFound, Page } from '../../parts/layout.tsx';
import { useLoad, useSettled } from '../../parts/loading.tsx';
import { type Column, PagedTable, useMore } from '../../parts/table.tsx';
import { isNumber, useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { JobPage } from './job.tsx';
import { elapsedOf, JobLink, JobStatus, statusOf } from './status.tsx';

const states: Record<string, JobState> = {
  queued: JobState.QUEUED,
  held: JobState.HELD,
  running: JobState.RUNNING,
  ended: JobState.ENDED,
  failed: JobState.ENDED,
};

const columns: Column<Job>[] = [
  { name: 'Job', cell: (job) => <JobLink {...job} /> },
  { name: 'Title', cell: ({ title }) => title?.slice(0, 60), style: 'minor' },
  { name: 'Status', cell: (job) => <JobStatus job={job} /> },
  { name: 'Owner', cell: ({ owner }) => owner, style: 'minor' },
  { name: 'Class', cell: (job) => job.class, style: 'minor' },
  { name: 'Partition', cell: ({ partition }) => partition, style: 'minor' },
  { name: 'Submitted', cell: ({ submitTime }) => when(submitTime), style: 'number' },
  { name: 'Took', cell: elapsedOf, style: 'number minor' },
  { name: 'Remark', cell: ({ reason }) => reason, style: 'wide minor' },
];

function JobList(): VNode {
  const [name, owner, state] = [useQuery('name'), useQuery('owner'), useQuery('state')];
  const [rows] = useMore();
  const filter = {
    // A title can be longer than a name, so any text is a start.
    name: useSettled(name[0]).trim().replace(/[^*]$/, '$&*'),
    owner: useSettled(owner[0]).trim().toUpperCase(),
    state: states[state[0]],
  };
  const isWanted = (job: Job): boolean => state[0] !== 'failed' || statusOf(job).tone === 'bad';
  const load = useLoad(
    () =>
      paged(
        rows,
        (page) => api.power.listJobs({ ...filter, ...page }),
        ({ jobs }) => jobs.filter(isWanted),
      ),
    [filter, state[0], rows],
    3000,
  );
  const { may } = useVisitor();
  const isFiltered = Boolean(name[0] || owner[0] || state[0]);

  return (
    <Page
      title="Jobs"
      about="Every job that waits, runs or still has output, newest first."
      actions={
        may('SUBMIT') && (
          <a class="button primary" href="/submit">
            Submit a job
          </a>
        )
      }
    >
      <div class="row">
        <Search label="Name starts with" state={name} />
        {may('OPERATOR') && <Search label="Owner" state={owner} />}
        <Choice
          label="State"
          state={state}
          options={{
            'Any state': '',
            Queued: 'queued',
            Held: 'held',
            Running: 'running',
            Ended: 'ended',
            Failed: 'failed',
          }}
        />
      </div>
      <Card>
        <PagedTable
          label="List of jobs"
          load={load}
          columns={columns}
          keyOf={({ number }) => String(number)}
          empty={
            isFiltered
              ? 'No job fits the filter. Try a wider one.'
              : 'There are no jobs yet. Those that you submit or schedule appear here.'
          }
        />
      </Card>
    </Page>
  );
}

export function Jobs({ path: [number] }: { path: string[] }): VNode {
  if (!number) return <JobList />;
  return isNumber(number) ? <JobPage number={Number(number)} /> : <NotFound />;
}
