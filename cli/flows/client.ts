// The command line's calls for runs: reading one whole, and waiting for its end.
import { pagesOf } from '../../lib/client/pages.ts';
import { FlowServiceService, type RunName } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { type Run, RunState, type Task, TaskState } from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { runSummary, taskLabel } from '../../lib/displays/flows.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { retrying } from '../../lib/platform/rpc/retry.ts';
import { pause } from '../../lib/platform/waiting.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { progress, showStatus } from '../../lib/terminal/output.ts';
import { openSession, patiently, retryOverRestart } from '../client/session.ts';

export type Flows = Client<typeof FlowServiceService>;

const lookEveryMs = 300;
/** Of a larger run, only the counts are shown as it goes. */
const tasksFollowedMax = 200;

export async function openFlows(): Promise<Flows> {
  return (await openSession()).connect(FlowServiceService, 'scheduler');
}

export function runOf({ run }: { run: Run | undefined }): Run {
  if (!run) throw new Failure('the scheduler answered without a run.');
  return run;
}

export async function readRun(flows: Flows, wanted: RunName): Promise<{ run: Run; tasks: Task[] }> {
  let name = wanted;
  let run: Run | undefined;
  const tasks: Task[] = [];
  for await (const page of pagesOf((pageToken) =>
    flows.getRun({ name, pageSize: 0, pageToken }, retryOverRestart),
  )) {
    run ??= runOf(page);
    name = { flow: '', date: '', id: run.id };
    tasks.push(...page.tasks);
  }
  return { run: runOf({ run }), tasks };
}

/** Without an etag, waits for the run's end. */
function waitFor(flows: Flows, id: number, etag: string, signal?: AbortSignal): Promise<Run> {
  return retrying(
    () => flows.waitRun({ id, etag }, { deadlineMs: Infinity, outageMsMax: 0, signal }),
    patiently(signal),
  ).then(runOf);
}

/** Says each change of a task on stderr. */
class TaskProgress {
  private readonly said = new Map<string, string>();

  /** Gives the etag of the run that it has shown. */
  async show(flows: Flows, id: number): Promise<string> {
    const page = await flows.getRun(
      { name: { flow: '', date: '', id }, pageSize: tasksFollowedMax, pageToken: '' },
      retryOverRestart,
    );
    const { counts, etag, reason, startTime } = runOf(page);
    if (!startTime) this.say('The run', reason);
    for (const task of page.nextPageToken ? [] : page.tasks) {
      const isUnreached = task.state === TaskState.WAITING && task.attempt === 0;
      if (isUnreached || (task.state === TaskState.QUEUED && Date.now() - Number(task.readyTime) < 2000))
        continue;
      this.say(
        taskLabel(task),
        `${TaskState[task.state]}${task.job ? `, job ${task.job}` : ''}${task.reason && `: ${task.reason}`}`,
      );
    }
    if (process.stderr.isTTY)
      showStatus(
        Object.entries(counts)
          .map(([state, count]) => `${count} ${state}`)
          .join(', '),
      );
    return etag;
  }

  private say(subject: string, text: string): void {
    if (text && this.said.get(subject) !== text) progress(`${subject}: ${text}`);
    this.said.set(subject, text);
  }
}

/** Gives the run once it has ended, and says how it went. */
export async function followRun(flows: Flows, id: number, showsTasks: boolean): Promise<Run> {
  const ended = new AbortController();
  const tasks = new TaskProgress();
  const showing = async (): Promise<void> => {
    while (showsTasks && !ended.signal.aborted) {
      await pause(lookEveryMs, ended.signal);
      const etag = await tasks.show(flows, id);
      if (ended.signal.aborted) return;
      // A queued job's reason can change while its run does not.
      await waitFor(
        flows,
        id,
        etag,
        AbortSignal.any([ended.signal, AbortSignal.timeout(10 * lookEveryMs)]),
      ).catch(() => undefined);
    }
  };
  const shown = showing().catch(() => undefined);
  const run = await waitFor(flows, id, '').finally(() => ended.abort());
  await shown;
  if (showsTasks) await tasks.show(flows, id);
  progress(runSummary(run));
  return run;
}

export const statusOfRuns = (runs: readonly Run[]): number =>
  runs.every(({ state }) => state === RunState.SUCCEEDED) ? 0 : 1;
