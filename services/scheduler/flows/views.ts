/** What callers are shown of flows and runs. */
import type * as api from '../../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import {
  type Run as RunMessage,
  type Task as TaskMessage,
  TaskState,
} from '../../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { pageSizeMax, pageSizeOf } from '../../../lib/contracts/limits.ts';
import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { dateOf, flowMessage, runMessage, shapesOf, taskMessage } from './encoding.ts';
import { createRun } from './engine/creation.ts';
import { type Run, standingOf, taskOfKey } from './engine/run.ts';
import { forecastOf } from './forecasts.ts';
import { checkedDate, type FoundFlow, findFlow, findRun } from './orders/names.ts';
import type { FlowParts } from './parts.ts';
import { hasEnded } from './store/records.ts';
import { timingOf } from './timing.ts';

type Parts = Pick<FlowParts, 'store' | 'runs' | 'siteFile' | 'power' | 'admission' | 'delegateOf' | 'clock'>;

/** Of characters, which take at most three bytes each in a message of at most 4 MiB. */
const pageLengthMax = 800_000;
const jobsExplainedMax = 20;
const taskStatesMax = 200;

const gone = (id: number): Refusal => new Refusal('NOT_FOUND', `Run ${id} is no longer kept.`);

function numberOfToken(token: string): number | undefined {
  if (/^\d{0,15}$/.test(token)) return token ? Number(token) : undefined;
  throw new Refusal(
    'INVALID_ARGUMENT',
    'The page token is not one that this list gave. Start again without one.',
    { field: 'page_token' },
  );
}

export async function runView({ store }: Pick<Parts, 'store'>, id: number): Promise<RunMessage> {
  const head = await store.head(id);
  if (!head) throw gone(id);
  return runMessage(head);
}

export async function flowView({ store, siteFile }: Parts, { key, record }: FoundFlow): Promise<api.Flow> {
  const lastRun = await store.latestRun(key);
  return flowMessage(record, siteFile.current.zone, lastRun);
}

export async function listFlows(
  parts: Parts,
  principal: Principal,
  request: api.ListFlowsRequest,
): Promise<api.ListFlowsResponse> {
  const size = pageSizeOf(request.pageSize);
  const start = hasRight(principal, 'OPERATOR') && !request.own ? '' : `${principal.name}/`;
  const keys = await parts.store.flowKeys(start, request.pageToken, size + 1);
  const flows = await Promise.all(
    keys.slice(0, size).map(async (key) => {
      const stored = await parts.store.flow(key);
      return stored ? flowView(parts, { ...stored, key }) : [];
    }),
  );
  return { flows: flows.flat(), nextPageToken: keys.length > size ? (keys[size - 1] ?? '') : '' };
}

export async function listRuns(
  { store }: Parts,
  principal: Principal,
  request: api.ListRunsRequest,
): Promise<api.ListRunsResponse> {
  const { key, record } = await findFlow(store, principal, request.flow);
  const date = request.date && checkedDate(request.date, 'date');
  const size = pageSizeOf(request.pageSize);
  const ids = await store.runIds(key, size + 1, numberOfToken(request.pageToken));
  const heads = (await store.heads(ids.slice(0, size))).filter((head) => !date || head.date === date);
  const names = request.withTaskStates
    ? [...(await store.definition(key, record.digest)).tasks.keys()].slice(0, taskStatesMax)
    : [];

  const runs = heads.map(async (head) => {
    const states = names.length > 0 ? await store.taskStates(head.id, names) : [];
    // A task without a record has yet to be reached, or was not in the definition that the run had.
    const unreached = hasEnded(head) ? 'UNSPECIFIED' : 'WAITING';
    return {
      run: runMessage(head),
      taskStates: Object.fromEntries(
        names.map((name, index) => [name, TaskState[states[index] ?? unreached]]),
      ),
    };
  });
  return { runs: await Promise.all(runs), nextPageToken: ids.length > size ? String(ids[size - 1]) : '' };
}

/** Nothing waits unexplained. */
function reasonOf(run: Run, key: string): string {
  const { reason, state, phase } = run.unit(key);
  if (reason !== undefined || state !== 'WAITING') return reason ?? '';
  if (phase === 'ready')
    return run.head.isAdmitted
      ? "waits while the run's other jobs are submitted"
      : (run.head.reason ?? 'waits for the run to start');
  const open = run
    .task(key)
    .after.filter((name) => ['pending', 'active'].includes(standingOf(run.unit(name))));
  return `waits for ${open.slice(0, 5).join(', ')}${open.length > 5 ? ` and ${open.length - 5} more` : ''}`;
}

function pageOfRun(run: Run, request: api.GetRunRequest): api.GetRunResponse {
  const keys = [...run.flow.tasks.keys()].flatMap((task) => run.leafKeys(task));
  const start = numberOfToken(request.pageToken) ?? 0;
  const tasks: TaskMessage[] = [];
  let length = 0;
  for (const key of keys.slice(start, start + Math.min(request.pageSize || pageSizeMax, pageSizeMax))) {
    const unit = run.unit(key);
    const isAsking = unit.phase === 'watching' && run.task(key).kind === 'ask';
    tasks.push({
      ...taskMessage(taskOfKey(key), unit),
      reason: reasonOf(run, key),
      question: isAsking ? (unit.awaits ?? '') : '',
    });
    length += JSON.stringify(unit).length;
    if (length > pageLengthMax) break;
  }
  return {
    run: runMessage({ ...run.head, counts: { ...run.head.counts }, version: run.version }),
    tasks,
    nextPageToken: start + tasks.length < keys.length ? String(start + tasks.length) : '',
    shapes: start === 0 && run.flow.tasks.size <= pageSizeMax ? shapesOf(run.flow) : [],
  };
}

export async function getRun(
  parts: Parts,
  principal: Principal,
  token: string,
  request: api.GetRunRequest,
): Promise<api.GetRunResponse> {
  const { id } = await findRun(parts.store, principal, request.name);
  const page = await parts.runs.read(id, (run) => run && pageOfRun(run, request));
  if (!page) throw gone(id);

  const queued = page.tasks.filter(({ state }) => state === TaskState.QUEUED);
  const calling = { token, outageMsMax: 0, deadlineMs: 3000 };
  await Promise.all(
    queued.map(async (task, index) => {
      const answer =
        task.job && index < jobsExplainedMax
          ? await parts.power.explainJob({ number: task.job }, calling).catch(() => undefined)
          : undefined;
      task.reason =
        answer?.explanation ||
        (task.job
          ? `waits in the reader queue: see \`opsframe why ${task.job}\``
          : 'its job is being submitted');
    }),
  );
  return page;
}

/** The run that a forecast is about. One that has yet to be made has the id 0. */
async function runToForecast(
  parts: Parts,
  principal: Principal,
  name: api.RunName | undefined,
): Promise<Run> {
  const { store, clock } = parts;
  let id: number | undefined;
  if (name?.id || name?.date) id = (await findRun(store, principal, name)).id;
  else {
    const { key, record } = await findFlow(store, principal, name?.flow ?? '');
    const [[open], last] = await Promise.all([store.openRunIds(key), store.latestRun(key)]);
    id = open ?? (last?.state === 'FAILED' ? last.id : undefined);
    if (id === undefined) {
      const { flow, zone } = await timingOf(parts, record);
      const params = Object.fromEntries(
        Object.entries(flow.params).map(([param, value]) => [param, value ?? '']),
      );
      const slotAt = record.pausedBy ? undefined : record.nextSlot;
      const trigger = slotAt === undefined ? 'MANUAL' : 'SCHEDULE';
      return createRun(
        flow,
        {
          id: 0,
          owner: record.owner,
          digest: record.digest,
          zone,
          slotAt: slotAt ?? clock.now(),
          trigger,
          params,
        },
        clock.now(),
      );
    }
  }
  const run = await store.run(id);
  if (!run) throw gone(id);
  return run;
}

export async function forecast(
  parts: Parts,
  principal: Principal,
  name: api.RunName | undefined,
): Promise<api.ForecastResponse> {
  const run = await runToForecast(parts, principal, name);
  const { id, date, zone, deadlineAt } = run.head;
  const { outlooks, basis } = await forecastOf(parts, run);
  const spans = [...(outlooks?.expected.spans ?? [])].slice(0, pageSizeMax);
  return {
    run: id === 0 ? undefined : runMessage({ ...run.head, version: run.version }),
    date,
    zone,
    basis,
    expectedEndTime: dateOf(outlooks?.expected.endAt),
    pessimisticEndTime: dateOf(outlooks && Math.max(outlooks.pessimistic.endAt, outlooks.expected.endAt)),
    deadlineTime: dateOf(deadlineAt),
    criticalPath: outlooks?.expected.criticalPath ?? [],
    tasks: spans.map(([task, { startAt, endAt }]) => ({
      name: task,
      startTime: new Date(startAt),
      endTime: new Date(endAt),
    })),
  };
}
