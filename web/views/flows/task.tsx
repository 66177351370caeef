// One task or item of a run: its reason, outputs, attempts and listing.
import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import { type Attempt, type Run, type Task, TaskState } from '../../gen/opsframe/flow/v1/run.ts';
import { Button } from '../../parts/actions.tsx';
import { duration, jobNumber, when } from '../../parts/format.ts';
import { Card, Facts } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { Listing } from '../jobs/listing.tsx';
import { askToAnswer, askToMark, askToRerun } from './orders.tsx';
import { labelOf, TaskStatus } from './status.tsx';

export const timingColumns: Column<Attempt>[] = [
  { name: 'State', cell: ({ state }) => <TaskStatus state={state} /> },
  {
    name: 'Job',
    cell: ({ job }) => job > 0 && <a href={`/jobs/${job}`}>{jobNumber(job)}</a>,
    style: 'minor',
  },
  { name: 'Started', cell: ({ startTime }) => when(startTime), style: 'number minor' },
  {
    name: 'Took',
    cell: ({ startTime, endTime }) =>
      startTime && duration(Number(endTime ?? Date.now()) - Number(startTime)),
    style: 'number minor',
  },
  { name: 'Reason', cell: ({ reason }) => reason, style: 'wide' },
];

export function AnswerButtons({ run, task }: { run: Run; task: Task }): VNode {
  return (
    <>
      <Button style="primary" act={() => askToAnswer(run, task, true)}>
        Approve
      </Button>
      <Button act={() => askToAnswer(run, task, false)}>Reject</Button>
    </>
  );
}

function JobListing({ number }: { number: number }): VNode {
  const load = useLoad(() => api.power.getJob({ number }), [number], 2000);
  return (
    <Loaded load={load}>
      {({ job }) => job && job.run > 0 && <Listing key={`${job.number} ${job.run}`} job={job} />}
    </Loaded>
  );
}

export function TaskCard({ run, task }: { run: Run; task: Task }): VNode {
  const { state, attempt, earlierAttempts, outputs, job } = task;
  const hasJob = state === TaskState.QUEUED || state === TaskState.RUNNING;
  const actions = !hasJob && (
    <>
      {state !== TaskState.WAITING && state !== TaskState.BLOCKED && (
        <Button act={() => askToRerun(run, task.name)}>Rerun from here</Button>
      )}
      {state !== TaskState.SUCCEEDED && <Button act={() => askToMark(run, task)}>Mark</Button>}
    </>
  );
  const isOwnAttempt = !earlierAttempts.some((earlier) => earlier.attempt === attempt);
  return (
    <div class="stack of-task">
      <Card title={`Task ${labelOf(task)}`} actions={actions}>
        <Table
          label="Attempts of the task"
          rows={[task, ...[...earlierAttempts].reverse()]}
          columns={[
            {
              name: 'Attempt',
              cell: (row) => (row !== task || (isOwnAttempt && attempt > 0)) && row.attempt,
              style: 'number',
            },
            ...timingColumns,
          ]}
          keyOf={(row) => (row === task ? 'now' : String(row.attempt))}
          empty=""
        />
        {Object.keys(outputs).length > 0 && (
          <Facts
            facts={Object.fromEntries(
              Object.entries(outputs).map(([name, value]) => [name, <code key={name}>{value}</code>]),
            )}
          />
        )}
      </Card>
      {job > 0 && <JobListing number={job} />}
    </div>
  );
}
