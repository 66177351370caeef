// What needs a person, with the cause of each.
import type { ComponentChildren, VNode } from 'preact';
import { api, paged } from '../../api/services.ts';
import type { ConsoleMessage } from '../../gen/opsframe/console/v1/message.ts';
import type { Flow } from '../../gen/opsframe/flow/v1/flow.ts';
import { type Run, RunState } from '../../gen/opsframe/flow/v1/run.ts';
import type { Failure } from '../../gen/opsframe/power/v1/failures.ts';
import { WaitCause } from '../../gen/opsframe/power/v1/power.ts';
import { Disposition, type Entry, type Job, Queue } from '../../gen/opsframe/power/v1/queue.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { counted, hourMs, jobNumber, minuteMs, when } from '../../parts/format.ts';
import { Badge, Card, Empty, type Tone } from '../../parts/layout.tsx';
import { type Load, Loaded, useLoad } from '../../parts/loading.tsx';
import { pathOf, useQuery } from '../../shell/routing.ts';
import { Prompt } from '../console/prompt.tsx';
import { runHref } from '../flows/status.tsx';
import { JobLink, withoutCommands } from '../jobs/status.tsx';

const lookBackMs = 12 * hourMs;
const patienceMs = 5 * minuteMs;
const shownMax = 5;
const failuresMax = 1000;
const skippedMessage = 'OFS06W';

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

async function skippedSlots(): Promise<ConsoleMessage[]> {
  const filter = { messageId: skippedMessage, sinceTime: new Date(Date.now() - lookBackMs) };
  const { records } = await api.canzlog.search({ filter, backward: true, pageSize: shownMax });
  return records.flatMap(({ message }) => message ?? []).reverse();
}

function needsMending(run: Run): boolean {
  return (
    Boolean(run.counts.FAILED || run.late) &&
    run.state !== RunState.CANCELLED &&
    run.state !== RunState.SUCCEEDED
  );
}

function askToAcknowledge(title: string, failures: readonly Failure[]): void {
  ask(`Acknowledge ${title}?`, 'Acknowledge', {
    text: 'The list keeps your name, and nothing is run again.',
    fields: { note: { label: 'What was done', hint: 'Optional, and at most 200 characters.' } },
    act: ({ note }) => api.failures.acknowledgeFailures({ ids: failures.map(({ id }) => id), note }),
  });
}

function Need({ tone, kind, children }: { tone: Tone; kind: string; children: ComponentChildren }): VNode {
  return (
    <li>
      <Badge tone={tone}>{kind}</Badge>
      <div>{children}</div>
    </li>
  );
}

function FailureNeed({ failure }: { failure: Failure }): VNode {
  const { jobName: name, jobNumber: number, owner, time, cause, late, displaced } = failure;
  const title = number ? `${name} ${jobNumber(number)}` : name;
  return (
    <Need tone={late ? 'warn' : 'bad'} kind={late ? 'Late' : 'Failed'}>
      {number ? (
        <JobLink name={name} number={number} />
      ) : (
        <a class="name" href={pathOf('schedules', 'request', owner, name)}>
          {name}
        </a>
      )}{' '}
      <span class="quiet">at {when(time)}</span> {cause}{' '}
      {displaced > 0 && `It also stands for ${counted(displaced, 'earlier failure')}. `}
      <Button style="link" label={`Acknowledge ${title}`} act={() => askToAcknowledge(title, [failure])}>
        Acknowledge
      </Button>
    </Need>
  );
}

export function Needs({ flows }: { flows: Load<readonly Flow[]> }): VNode {
  const prompts = useLoad(() => api.console.listPrompts(), [], 2000);
  const failures = useLoad(
    () => paged(failuresMax, api.failures.listFailures, (page) => page.failures),
    [],
    4000,
  );
  const stuck = useLoad(stuckJobs, [], 5000);
  const skipped = useLoad(skippedSlots, [], 15_000);
  const [extent, setExtent] = useQuery('failures');

  // The card says that nothing is wrong only once every one of these has answered.
  const loads = [prompts, failures, stuck, skipped, flows];
  const isKnown = loads.every(({ value, error }) => value !== undefined && error === undefined);
  const error = loads.find((load) => load.error !== undefined)?.error;
  const failed = failures.value?.items ?? [];
  const runs = flows.value?.flatMap(({ lastRun }) => (lastRun && needsMending(lastRun) ? lastRun : [])) ?? [];
  const open = prompts.value?.prompts ?? [];
  const isEmpty = [open, runs, failed, stuck.value ?? [], skipped.value ?? []].flat().length === 0;
  const all = `${failures.value?.hasMore ? 'the newest ' : ''}${counted(failed.length, 'failure')}`;

  const actions =
    failed.length > shownMax &&
    (extent ? (
      <Button style="link" act={() => askToAcknowledge(all, failed)}>
        Acknowledge {all}
      </Button>
    ) : (
      <Button style="link" act={() => setExtent('all')}>
        Show {all}
      </Button>
    ));
  return (
    <Card title="Needs a person" actions={actions}>
      <Loaded load={{ value: isKnown || !isEmpty || undefined, error }}>
        {() =>
          isEmpty ? (
            <Empty>Nothing. No prompt is open, no job is stuck, and every failure has been dealt with.</Empty>
          ) : (
            <ul class="needs">
              {open.map((prompt) => (
                <Prompt key={prompt.id} prompt={prompt} />
              ))}
              {runs.map((run) => (
                <Need key={`run ${run.id}`} tone="bad" kind={run.counts.FAILED ? 'Failed' : 'Late'}>
                  <a class="name" href={runHref(run)}>
                    {run.flow} <span class="quiet">{run.date}</span>
                  </a>{' '}
                  {run.reason}
                </Need>
              ))}
              {(extent ? failed : failed.slice(0, shownMax)).map((failure) => (
                <FailureNeed key={`failure ${failure.id}`} failure={failure} />
              ))}
              {stuck.value?.map(({ job, why }) => (
                <Need key={job.number} tone="bad" kind="Stuck">
                  <JobLink {...job} /> {why.replace(`${job.name} ${jobNumber(job.number)} `, '')}
                </Need>
              ))}
              {skipped.value?.map(({ id, messageId, lines, time }) => (
                <Need key={id} tone="warn" kind="Skipped">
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
