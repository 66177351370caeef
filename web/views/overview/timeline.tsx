import type { VNode } from 'preact';
import { type Job, JobState } from '../../gen/opsframe/power/v1/queue.ts';
import type { FutureRun } from '../../gen/opsframe/scheduler/v1/scheduler.ts';
import { Choice } from '../../parts/fields.tsx';
import { clock, jobNumber, minuteMs } from '../../parts/format.ts';
import { Card } from '../../parts/layout.tsx';
import { useLoad } from '../../parts/loading.tsx';
import { pathOf, useQuery } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { statusOf } from '../jobs/status.tsx';
import { futureRuns } from '../schedules/future-runs.ts';

/** Minutes to each side of now, and between two marks. */
const spans = [
  { name: '5 minutes', minutes: 5, stepMinutes: 2 },
  { name: '1 hour', minutes: 60, stepMinutes: 30 },
  { name: '6 hours', minutes: 360, stepMinutes: 120 },
  { name: '12 hours', minutes: 720, stepMinutes: 240 },
] as const;

export function Timeline({
  jobs,
  partitions,
}: {
  jobs: readonly Job[];
  partitions: readonly string[];
}): VNode {
  const { may } = useVisitor();
  const now = Date.now();
  const oldest = Math.min(now, ...jobs.map(({ startTime }) => startTime?.getTime() ?? now));
  const fitting = spans.find(({ minutes }) => now - oldest <= minutes * minuteMs) ?? spans[2];
  const [given, choose] = useQuery('span');
  const { minutes, stepMinutes } = spans.find((span) => String(span.minutes) === given) ?? fitting;
  const [start, width, stepMs] = [now - minutes * minuteMs, 2 * minutes * minuteMs, stepMinutes * minuteMs];
  const percent = (time: number): number => (100 * (Math.max(time, start) - start)) / width;

  const runs =
    useLoad(
      () => futureRuns(may('NOPASS') ? '*' : '', new Date(), new Date(start + width)),
      [minutes],
      15_000,
    ).value?.filter(({ time }) => Number(time) > now) ?? [];
  const endOf = (job: Job): number => (job.state === JobState.RUNNING ? now : Number(job.endTime));
  const shown = jobs.filter((job) => job.startTime && endOf(job) >= start);
  const lanes = [...new Set([...partitions, ...shown.map(({ partition }) => partition)])];
  const marks = Array.from(
    { length: Math.floor(width / stepMs) + 1 },
    (_, index) => (Math.ceil(start / stepMs) + index) * stepMs,
  ).filter((time) => percent(time) > 3 && percent(time) < 97);

  // Each request has a row in the half that is still to come.
  const requests = [...new Set(runs.map(({ owner, name }) => `${owner} ${name}`))];
  const rows = Array.from(
    { length: Math.max(lanes.length, Math.min(requests.length, 8), 1) },
    (_, index) => lanes[index] ?? '',
  );
  const rowOf = ({ owner, name }: FutureRun): number => requests.indexOf(`${owner} ${name}`) % rows.length;
  const isFirst = (run: FutureRun): boolean => runs.find((other) => rowOf(other) === rowOf(run)) === run;

  return (
    <Card
      title="Before and after now"
      actions={
        <Choice
          label="Span"
          state={[String(minutes), choose]}
          options={Object.fromEntries(spans.map(({ name, minutes }) => [`± ${name}`, String(minutes)]))}
        />
      }
    >
      <div class="timeline">
        <div class="lane axis">
          <span />
          <div>
            {marks.map(
              (time) =>
                Math.abs(percent(time) - 50) > 7 && (
                  <span key={time} style={{ left: `${percent(time)}%` }}>
                    {clock(time).slice(0, 5)}
                  </span>
                ),
            )}
            <b style={{ left: '50%' }}>Now</b>
          </div>
        </div>
        {rows.map((lane, row) => (
          <div key={lane || row} class="lane">
            <span>{lane}</span>
            <div>
              {shown
                .filter(({ partition }) => partition === lane)
                .map((job) => {
                  const [left, { tone, text }] = [percent(Number(job.startTime)), statusOf(job)];
                  const title = `${job.name} ${jobNumber(job.number)}, from ${clock(job.startTime)}: ${text}`;
                  const length = percent(endOf(job)) - left;
                  return (
                    <a
                      key={job.number}
                      href={`/jobs/${job.number}`}
                      tabIndex={-1}
                      class={`bar ${tone}`}
                      title={title}
                      aria-label={title}
                      style={{ left: `${left}%`, width: `${length}%` }}
                    >
                      {length > 6 && job.name}
                    </a>
                  );
                })}
              {runs
                .filter((run) => rowOf(run) === row)
                .slice(0, 100)
                .map((run) => {
                  const title = `${run.name} at ${clock(run.time)}`;
                  return (
                    <a
                      key={title}
                      href={pathOf('schedules', 'request', run.owner, run.name)}
                      tabIndex={-1}
                      class="slot"
                      title={title}
                      aria-label={title}
                      style={{ left: `${percent(Number(run.time))}%` }}
                    >
                      {isFirst(run) && <span>{run.name}</span>}
                    </a>
                  );
                })}
            </div>
          </div>
        ))}
        <p class="legend quiet">
          <i class="good" />
          OK <i class="warn" />
          Warning <i class="bad" />
          Failed <i class="busy" />
          Running <i class="planned" />
          Scheduled
        </p>
      </div>
    </Card>
  );
}
