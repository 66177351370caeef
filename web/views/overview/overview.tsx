import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Partition } from '../../gen/opsframe/power/v1/power.ts';
import { count, since, size, when } from '../../parts/format.ts';
import { Badge, Card, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { queues } from '../jobs/queues.tsx';
import { JobLink } from '../jobs/status.tsx';
import { Needs } from './needs.tsx';
import { Timeline } from './timeline.tsx';
import { Tonight } from './tonight.tsx';

const recentJobs = 500;

const columns: Column<Partition>[] = [
  { name: 'Name', cell: ({ name }) => <b>{name}</b> },
  { name: 'Classes', cell: ({ classes }) => [...classes].join(' '), style: 'minor' },
  {
    name: 'Job',
    cell: ({ job, busy }) =>
      job ? <JobLink {...job} /> : busy ? <Badge tone="busy">Busy</Badge> : <span class="quiet">Idle</span>,
  },
  { name: 'Doing', cell: ({ activity, phase }) => activity ?? phase, style: 'wide minor' },
  { name: 'For', cell: ({ job }) => since(job?.startTime), style: 'number' },
];

function Depths(): VNode {
  const load = useLoad(() => api.operations.getStatus(), [], 3000);
  return (
    <Card title="Queues">
      <Loaded load={load}>
        {({ queues: depths, usedBytes, limitBytes }) => (
          <>
            <div class="figures">
              {queues.map(({ queue, path, name, about }) => (
                <a key={path} href={path} title={about}>
                  <b>{count(depths.find((each) => each.queue === queue)?.entries ?? 0)}</b>
                  {name}
                </a>
              ))}
            </div>
            <p class="padded quiet usage">
              <meter aria-label="Spool in use" value={usedBytes} max={limitBytes} high={0.8 * limitBytes} />
              Spool: {size(usedBytes)} of {size(limitBytes)}
            </p>
          </>
        )}
      </Loaded>
    </Card>
  );
}

export function Overview(): VNode {
  const { may } = useVisitor();
  const jobs = useLoad(() => api.power.listJobs({ pageSize: recentJobs }), [], 4000).value?.jobs ?? [];
  const flows = useLoad(async () => (await api.flows.listFlows({ pageSize: 1000 })).flows, [], 5000);
  const pause = useLoad(() => api.admission.getPause(), [], 5000).value?.pause;
  const partitions = useLoad(
    async () =>
      (await api.power.listPartitions()).partitions.filter(
        ({ stopped, dynamic, busy }) => busy || !(stopped || dynamic),
      ),
    [],
    2000,
  );

  return (
    <Page
      title="Overview"
      actions={
        may('SUBMIT') && (
          <a class="button primary" href="/submit">
            Submit a job
          </a>
        )
      }
    >
      {pause && (
        <p class="notice warn" role="status">
          {pause.actor} has paused the site, so no job starts until{' '}
          {pause.untilTime ? when(pause.untilTime) : 'an operator resumes it'}.
        </p>
      )}
      <Needs flows={flows} />
      <Tonight flows={flows.value ?? []} />
      <div class="columns overview">
        <Card title="Partitions" actions={<span class="quiet">Each runs one job at a time</span>}>
          <Loaded load={partitions}>
            {(rows) => (
              <Table
                label="List of partitions"
                rows={rows}
                columns={columns}
                keyOf={({ process, name }) => `${process} ${name}`}
                empty="No partition is started, so no job runs. Enter PSTART BG on the console."
              />
            )}
          </Loaded>
        </Card>
        <Depths />
      </div>
      <Timeline jobs={jobs} partitions={partitions.value?.map(({ name }) => name) ?? []} />
    </Page>
  );
}
