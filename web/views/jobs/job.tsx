import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import { type Job, JobState, Queue, type Step } from '../../gen/opsframe/power/v1/queue.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { count, duration, jobNumber, size, when } from '../../parts/format.ts';
import { Badge, Card, Facts, Page } from '../../parts/layout.tsx';
import { Loaded, useLoad } from '../../parts/loading.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { pathOf } from '../../shell/routing.ts';
import { useVisitor } from '../../shell/visitor.ts';
import { Prompt } from '../console/prompt.tsx';
import { askToCancel, EntryButtons } from './changes.tsx';
import { Listing } from './listing.tsx';
import { elapsedOf, JobStatus, resultOf, statusOf, withoutCommands } from './status.tsx';

function askToRestart({ name, number }: Job, step: number): void {
  ask(`Restart ${name} from step ${step}?`, 'Restart', {
    text: `The job is queued again. Step ${step} and those after it run; the earlier ones are passed over.`,
    act: () =>
      api.power.restartJob({ number, step }).then(() => `${name} is queued to go on from step ${step}.`),
  });
}

function Steps({ job, mayRestart }: { job: Job; mayRestart: boolean }): VNode {
  // A built-in step has no process of its own, so nothing but its time is measured.
  const measured =
    (show: (step: Step) => string) =>
    (step: Step): string =>
      step.peakStorageBytes > 0 ? show(step) : '';
  const result = ({ outcome, returnCode, signal }: Step): VNode => {
    const { tone, text } = resultOf(outcome, returnCode);
    return <Badge tone={tone}>{[text, signal].filter(Boolean).join(', ')}</Badge>;
  };
  const columns: Column<Step>[] = [
    { name: 'Step', cell: ({ index }) => index, style: 'number' },
    { name: 'Program', cell: ({ program }) => program, style: 'mono' },
    { name: 'Result', cell: result, style: 'wide result' },
    { name: 'Took', cell: ({ durationMs }) => duration(durationMs), style: 'number' },
    { name: 'CPU', cell: measured(({ cpuUs }) => duration(cpuUs / 1000)), style: 'number minor' },
    {
      name: 'Memory',
      cell: measured(({ peakStorageBytes }) => size(peakStorageBytes)),
      style: 'number minor',
    },
    { name: 'I/O blocks', cell: measured(({ ioBlocks }) => count(ioBlocks)), style: 'number minor' },
    {
      name: 'Actions',
      cell: ({ index }) =>
        mayRestart && (
          <Button
            style="link"
            label={`Restart here, from step ${index}`}
            act={() => askToRestart(job, index)}
          >
            Restart here
          </Button>
        ),
      style: 'actions',
    },
  ];
  return (
    <Table
      label="Steps of the job"
      rows={job.steps}
      columns={columns}
      keyOf={({ index }) => String(index)}
      empty="No step has ended yet."
    />
  );
}

export function JobPage({ number }: { number: number }): VNode {
  const { may } = useVisitor();
  const load = useLoad(
    async () => {
      const [{ job }, { explanation }] = await Promise.all([
        api.power.getJob({ number }),
        api.power.explainJob({ number }),
      ]);
      return { job, explanation: withoutCommands(explanation) };
    },
    [number],
    1000,
  );
  const prompts = useLoad(() => api.console.listPrompts(), [], 2000).value?.prompts.filter(
    (prompt) => prompt.jobNumber === number,
  );
  const job = load.value?.job;
  const hasDeck = Boolean(job && (job.disposition || (job.run > 0 && statusOf(job).tone !== 'good')));

  const actions = job && (
    <>
      <a class="button" href={`/log?job=${number}&since=all`}>
        Messages
      </a>
      {hasDeck && may('SUBMIT') && (
        <a class="button" href={`/submit?from=${number}`}>
          Edit and resubmit
        </a>
      )}
      {job.state === JobState.RUNNING ? (
        <Button style="danger" act={() => askToCancel([number])}>
          Cancel
        </Button>
      ) : (
        Boolean(job.disposition) && <EntryButtons targets={[{ queue: Queue.RDR, number }]} />
      )}
    </>
  );

  return (
    <Page
      title={`${job?.name ?? 'Job'} ${jobNumber(number)}`}
      about={load.value?.explanation}
      actions={actions}
      fills
    >
      <Loaded load={load}>
        {({ job }) =>
          job && (
            <>
              {Boolean(prompts?.length) && (
                <Card>
                  <ul class="needs">
                    {prompts?.map((prompt) => (
                      <Prompt key={prompt.id} prompt={prompt} />
                    ))}
                  </ul>
                </Card>
              )}
              <div class="columns job">
                <Card>
                  <Facts
                    facts={{
                      Status: <JobStatus job={job} />,
                      Title:
                        job.origin.startsWith('flow:') && job.labels.run ? (
                          <a href={pathOf('flows', job.owner, job.labels.flow ?? '', 'runs', job.labels.run)}>
                            {job.title}
                          </a>
                        ) : (
                          job.title
                        ),
                      'Business date': job.businessDate,
                      Labels: Object.entries(job.labels)
                        .map(([key, value]) => `${key}=${value}`)
                        .join(', '),
                      Pool: job.pool,
                      Owner: job.owner,
                      Class: `${job.class}, priority ${job.priority}`,
                      Partition: job.partition,
                      Submitted: when(job.submitTime),
                      Started: when(job.startTime),
                      Took: elapsedOf(job),
                      Run: job.run > 1 && job.run,
                    }}
                  />
                </Card>
                <Card>
                  <Steps job={job} mayRestart={hasDeck && job.state === JobState.ENDED && may('SUBMIT')} />
                </Card>
              </div>
              {(job.run > 0 || job.state === JobState.ENDED) && <Listing key={job.run} job={job} />}
            </>
          )
        }
      </Loaded>
    </Page>
  );
}
