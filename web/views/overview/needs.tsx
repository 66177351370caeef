// What needs a person, with the cause of each.
import type { ComponentChildren, VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { ConsoleMessage } from '../../gen/opsframe/console/v1/message.ts';
import type { Flow } from '../../gen/opsframe/flow/v1/flow.ts';
import { RunState } from '../../gen/opsframe/flow/v1/run.ts';
import { WaitCause } from '../../gen/opsframe/power/v1/power.ts';
import {
  Disposition,
  type Entry,
  type Job,
  JobState,
  Outcome,
  Queue,
} from '../../gen/opsframe/power/v1/queue.ts';
import { hourMs, jobNumber, minuteMs, when } from '../../parts/format.ts';
import { Badge, Card, Empty, type Tone } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { Prompt } from '../console/prompt.tsx';
import { runHref } from '../flows/status.tsx';
import { JobLink, statusOf, withoutCommands } from '../jobs/status.tsx';

const lookBackMs = 12 * hourMs;
const patienceMs = 5 * minuteMs;
const shownMax = 5;
const lateMessages: Record<string, string> = { OFS08A: 'Late', OFS06W: 'Skipped', OFS07A: 'Cannot start' };

async function stuckJobs(): Promise<{ job: Job; why: string }[]> {
  const list = (dispositions: Disposition[]): Promise<{ entries: Entry[] }> =>
    api.power.listEntries({ selection: { queue: Queue.RDR, dispositions }, pageSize: 1000 });
  const [interrupted, ready] = await Promise.all([
    list([Disposition.INTERRUPTED]),
    list([Disposition.DELETE, Disposition.KEEP]),
  ]);
  // The first in line stands for its class.
  const waiting = ready.entries.filter(({ active, dueTime }) => !active && !dueTime);
  const firsts = waiting.filter((entry, index) => entry.class !== waiting[index - 1]?.class);
  const explained = await Promise.allSettled(
    [...interrupted.entries.slice(0, shownMax), ...firsts].map(({ number }) =>
      api.power.explainJob({ number }),
    ),
  );
  return explained.flatMap((result) => {
    if (result.status === 'rejected') return [];
    const { job, cause, explanation } = result.value;
    const isLong = cause === WaitCause.PARTITIONS_BUSY && Date.now() - Number(job?.submitTime) > patienceMs;
    return job && (isLong || cause === WaitCause.INTERRUPTED || cause === WaitCause.NO_PARTITION)
      ? { job, why: withoutCommands(explanation) }
      : [];
  });
}

async function lateRuns(): Promise<ConsoleMessage[]> {
  const filter = {
    messageId: Object.keys(lateMessages).join(),
    sinceTime: new Date(Date.now() - lookBackMs),
  };
  const { records } = await api.canzlog.search({ filter, backward: true, pageSize: shownMax });
  return records.flatMap(({ message }) => message ?? []).reverse();
}

function WhyFailed({ job: { number, reason, maxReturnCode } }: { job: Job }): VNode {
  const steps = useLoad(() => api.power.getJob({ number }), [number]).value?.job?.steps;
  const step = steps?.find(({ returnCode }) => returnCode === maxReturnCode);
  if (reason) return <>{`${reason.charAt(0).toUpperCase()}${reason.slice(1)}.`}</>;
  return (
    <>
      {step ? `Step ${step.index}, ${step.program},` : 'It'} ended with return code {maxReturnCode}. Its
      listing has the details.
    </>
  );
}

function Need({ tone, kind, children }: { tone: Tone; kind: string; children: ComponentChildren }): VNode {
  return (
    <li>
      <Badge tone={tone}>{kind}</Badge>
      <div>{children}</div>
    </li>
  );
}

export function Needs({ jobs, flows }: { jobs: readonly Job[]; flows: readonly Flow[] }): VNode {
  const prompts = useLoad(() => api.console.listPrompts(), [], 2000);
  const stuck = useLoad(stuckJobs, [], 5000);
  const late = useLoad(lateRuns, [], 15_000);
  // A later good run of the same job settles a failure.
  const isSettled = (job: Job): boolean =>
    jobs.some(
      (other) =>
        other.name === job.name &&
        other.owner === job.owner &&
        other.number > job.number &&
        statusOf(other).tone === 'good',
    );
  const failed = jobs.filter(
    (job) =>
      job.state === JobState.ENDED &&
      job.outcome !== Outcome.INTERRUPTED &&
      statusOf(job).tone === 'bad' &&
      Date.now() - Number(job.endTime) < lookBackMs &&
      // A task's failure is told by its run, which knows whether it has been mended.
      !flows.some(
        ({ owner, lastRun }) => owner === job.owner && job.origin.startsWith(`flow:${lastRun?.id}:`),
      ) &&
      !isSettled(job),
  );
  const isKnown = stuck.value && late.value;
  const failedRuns = flows.flatMap(({ lastRun }) =>
    (lastRun?.counts.FAILED || lastRun?.late) &&
    ![RunState.CANCELLED, RunState.SUCCEEDED].includes(lastRun.state)
      ? lastRun
      : [],
  );
  const others = failedRuns.length + failed.length + (stuck.value?.length ?? 0) + (late.value?.length ?? 0);

  return (
    <Card
      title="Needs a person"
      actions={failed.length > shownMax && <a href="/jobs?state=failed">All {failed.length} failed jobs</a>}
    >
      <Loaded load={{ value: prompts.value, error: prompts.error ?? stuck.error ?? late.error }}>
        {({ prompts: open }) =>
          open.length + others === 0 ? (
            <Empty>
              {isKnown
                ? 'Nothing. No prompt is open, no job is stuck, and none has failed or been late in the last 12 hours.'
                : 'Looking…'}
            </Empty>
          ) : (
            <ul class="needs">
              {open.map((prompt) => (
                <Prompt key={prompt.id} prompt={prompt} />
              ))}
              {failedRuns.map((run) => (
                <Need key={`run ${run.id}`} tone="bad" kind={run.counts.FAILED ? 'Failed' : 'Late'}>
                  <a class="name" href={runHref(run)}>
                    {run.flow} <span class="quiet">{run.date}</span>
                  </a>{' '}
                  {run.reason}
                </Need>
              ))}
              {failed.slice(0, shownMax).map((job) => (
                <Need key={job.number} tone="bad" kind="Failed">
                  <JobLink {...job} /> <span class="quiet">at {when(job.endTime)}</span>{' '}
                  <WhyFailed job={job} />
                </Need>
              ))}
              {stuck.value?.map(({ job, why }) => (
                <Need key={job.number} tone="bad" kind="Stuck">
                  <JobLink {...job} /> {why.replace(`${job.name} ${jobNumber(job.number)} `, '')}
                </Need>
              ))}
              {late.value?.map(({ id, messageId, lines, time }) => (
                <Need key={id} tone="warn" kind={lateMessages[messageId] ?? 'Late'}>
                  <a class="name" href="/schedules">
                    Schedule
                  </a>{' '}
                  <span class="quiet">at {when(time)}</span> {lines.join(' ').replace(messageId, '')}
                </Need>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
