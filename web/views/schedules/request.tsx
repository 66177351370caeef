import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { Run, ScheduledRequest } from '../../gen/opsframe/scheduler/v1/request.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { duration, jobNumber, stamp, when } from '../../parts/format.ts';
import { Badge, Card, Facts, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { pathOf } from '../../shell/routing.ts';
import { RequestStatus, runStatusOf } from './status.tsx';

const columns: Column<Run>[] = [
  { name: 'Due', cell: ({ slotTime }) => stamp(slotTime) },
  { name: 'Result', cell: (run) => <Badge tone={runStatusOf(run).tone}>{runStatusOf(run).text}</Badge> },
  {
    name: 'Job',
    cell: (run) => run.jobNumber > 0 && <a href={`/jobs/${run.jobNumber}`}>{jobNumber(run.jobNumber)}</a>,
  },
  { name: 'Started', cell: ({ startTime }) => when(startTime), style: 'number minor' },
  { name: 'Took', cell: ({ usage }) => usage && duration(usage.elapsedMs), style: 'number minor' },
  {
    name: 'Remark',
    cell: ({ reason, releasedBy, attempt }) =>
      [releasedBy && `Started by ${releasedBy}`, attempt > 1 && `Attempt ${attempt}`, reason]
        .filter(Boolean)
        .join('. '),
    style: 'wide minor',
  },
];

function Actions({
  request: { owner: user, definition, held, cancelled },
}: {
  request: ScheduledRequest;
}): VNode {
  const name = definition?.name ?? '';
  const named = { owner: { user }, name };
  const { scheduler } = api;
  const run = (): void =>
    ask(`Run ${name} now?`, 'Run now', {
      text: 'It starts at once, whatever it waits for.',
      act: () => scheduler.release(named).then(() => `${name} is released.`),
    });
  const cancel = (): void =>
    ask(`Cancel ${name}?`, 'Cancel the request', {
      text: 'It has no further runs. One that is under way goes on.',
      isDangerous: true,
      act: () => scheduler.cancel(named).then(() => `${name} is cancelled.`),
    });
  return (
    <>
      <a class="button" href={pathOf('schedules', 'edit', user, name)}>
        Edit
      </a>
      <Button disabled={cancelled} act={run}>
        Run now
      </Button>
      <Button disabled={cancelled} act={() => scheduler.hold({ ...named, on: !held })}>
        {held ? 'Resume' : 'Hold'}
      </Button>
      <Button disabled={cancelled} act={() => scheduler.skip(named).then(() => 'The next run is skipped.')}>
        Skip next
      </Button>
      <Button disabled={cancelled} style="danger" act={cancel}>
        Cancel
      </Button>
    </>
  );
}

export function RequestPage({ owner, name }: { owner: string; name: string }): VNode {
  const named = { owner: { user: owner }, name };
  const load = useLoad(
    () =>
      Promise.all([
        api.scheduler.query(named),
        api.scheduler.listRuns(named),
        api.web.readRequest({ owner, name }),
      ]),
    [],
    3000,
  );
  const request = load.value?.[0].requests[0];
  return (
    <Page title={name} about={request?.meaning} actions={request && <Actions request={request} />}>
      <Loaded load={load}>
        {([, { runs }, { work, options }]) =>
          request && (
            <>
              <Card>
                <Facts
                  facts={{
                    Status: (
                      <>
                        <RequestStatus request={request} /> {request.explanation}
                      </>
                    ),
                    Owner: owner,
                    Runs: work ? <code>{work}</code> : 'A stored deck',
                    Options: options && <code>{options}</code>,
                    Next: request.nextTimes.map(stamp).join(' · '),
                  }}
                />
              </Card>
              <Card title="History">
                <Table
                  label="Runs"
                  rows={runs}
                  columns={columns}
                  keyOf={({ slotTime, attempt, jobNumber }) => `${Number(slotTime)} ${attempt} ${jobNumber}`}
                  empty="It has not run yet. Run now starts it at once."
                />
              </Card>
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
