// The commands that show, start and mend the runs of flows.
import { allOf } from '../../lib/client/pages.ts';
import type { RunName } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { type Run, TaskState } from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { flowsTable, forecastLines, runLines, runSummary, runsTable } from '../../lib/displays/flows.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  outliveReader,
  printJson,
  printLines,
  progress,
} from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import { type Flows, followRun, openFlows, readRun, runOf, statusOfRuns } from '../flows/client.ts';
import { flowJson, flowRunJson, taskJson } from '../flows/json.ts';
import { pairs, wholeNumber } from '../values.ts';

type RunOptions = JsonOption & { date?: string; run?: string; wait?: boolean; requestId?: string };
type Params = { param?: string[] };

const markStates = new Map([
  ['done', TaskState.SUCCEEDED],
  ['succeeded', TaskState.SUCCEEDED],
  ['skipped', TaskState.SKIPPED],
]);

const paramsOf = ({ param }: Params): Record<string, string> =>
  Object.fromEntries(pairs(param, '--param', 'NAME=VALUE'));

function nameOf(flow: string, { date = '', run }: RunOptions): RunName {
  return { flow, date, id: run === undefined ? 0 : wholeNumber(run, '--run') };
}

async function printRunJson(flows: Flows, name: RunName): Promise<void> {
  const { run, tasks } = await readRun(flows, name);
  await printJson({ ...flowRunJson(run), tasks: tasks.map(taskJson) });
}

/** Carries out an order, waits for its run if asked to, and gives the exit status. */
async function order(
  options: RunOptions,
  call: (flows: Flows, requestId: string) => Promise<{ run: Run | undefined }>,
): Promise<number> {
  const flows = await openFlows();
  let run = runOf(await call(flows, options.requestId ?? ''));
  if (options.wait) {
    outliveReader();
    progress(runSummary(run));
    run = await followRun(flows, run.id, true);
  }
  if (options.json) await printRunJson(flows, { flow: '', date: '', id: run.id });
  else if (!options.wait) await printLines([runSummary(run)]);
  return options.wait ? statusOfRuns([run]) : 0;
}

export function run(flow: string, options: RunOptions & Params): Promise<number> {
  const params = paramsOf(options);
  return order(options, (flows, requestId) =>
    flows.startRun({ requestId, flow, date: options.date ?? '', params }, retryOverRestart),
  );
}

export function rerun(
  flow: string,
  options: RunOptions & { from?: string; latest?: boolean },
): Promise<number> {
  const request = {
    name: nameOf(flow, options),
    fromTask: options.from ?? '',
    latest: options.latest ?? false,
  };
  return order(options, (flows, requestId) => flows.rerun({ requestId, ...request }, retryOverRestart));
}

export function mark(
  flow: string,
  task: string,
  how: string,
  options: RunOptions & { reason?: string; item?: string; output?: string[] },
): Promise<number> {
  const { reason, item } = options;
  const state = markStates.get(how.toLowerCase());
  if (!state) throw new Failure(`a task can be marked as done or skipped, not '${how}'.`);
  if (!reason) throw new Failure("a mark needs its reason, for the log. Add --reason 'TEXT'.");
  const request = {
    name: nameOf(flow, options),
    task,
    item,
    state,
    reason,
    outputs: Object.fromEntries(pairs(options.output, '--output', 'NAME=VALUE')),
  };
  return order(options, (flows, requestId) => flows.markTask({ requestId, ...request }, retryOverRestart));
}

const answering =
  (yes: boolean) =>
  (flow: string, task: string | undefined, options: RunOptions): Promise<number> =>
    order(options, (flows, requestId) =>
      flows.answerTask({ requestId, name: nameOf(flow, options), task: task ?? '', yes }, retryOverRestart),
    );
export const approve = answering(true);
export const reject = answering(false);

export function cancel(flow: string, options: RunOptions): Promise<number> {
  return order(options, (flows, requestId) =>
    flows.cancelRun({ requestId, name: nameOf(flow, options) }, retryOverRestart),
  );
}

export function wait(flow: string, options: RunOptions): Promise<number> {
  return order({ ...options, wait: true }, (flows) =>
    flows.getRun({ name: nameOf(flow, options), pageSize: 1, pageToken: '' }, retryOverRestart),
  );
}

export async function backfill(
  flow: string,
  options: RunOptions & Params & { from?: string; to?: string; parallel?: string },
): Promise<number> {
  const { from: fromDate, to: toDate, requestId = '' } = options;
  if (!fromDate || !toDate)
    throw new Failure('a backfill needs its first and last date. Add --from yyyy-mm-dd and --to yyyy-mm-dd.');
  const request = {
    requestId,
    flow,
    fromDate,
    toDate,
    parallel: wholeNumber(options.parallel ?? '1', '--parallel'),
    params: paramsOf(options),
  };
  const flows = await openFlows();
  const { runs } = await flows.backfill(request, retryOverRestart);
  if (options.wait) outliveReader();
  for (const [index, { id }] of options.wait ? runs.entries() : [])
    runs[index] = await followRun(flows, id, false);
  await (options.json ? printJson({ runs: runs.map(flowRunJson) }) : printLines(runsTable(runs)));
  return options.wait ? statusOfRuns(runs) : 0;
}

export async function show(flow: string, options: RunOptions): Promise<void> {
  const flows = await openFlows();
  if (options.json) return printRunJson(flows, nameOf(flow, options));
  const found = await readRun(flows, nameOf(flow, options));
  await printLines(runLines(found.run, found.tasks));
}

export async function list(options: JsonOption): Promise<void> {
  const client = await openFlows();
  const flows = await allOf(
    (pageToken) => client.listFlows({ pageSize: 0, pageToken, own: false }, retryOverRestart),
    (page) => page.flows,
  );
  await (options.json ? printJson({ flows: flows.map(flowJson) }) : printLines(flowsTable(flows)));
}

export async function runs(flow: string, options: RunOptions & { limit?: string }): Promise<void> {
  const limit =
    options.limit === undefined ? (options.json ? Infinity : 30) : wholeNumber(options.limit, '--limit');
  const flows = await openFlows();
  const request = { flow, date: options.date ?? '', pageSize: 0, withTaskStates: false };
  const all = await allOf(
    (pageToken) => flows.listRuns({ ...request, pageToken }, retryOverRestart),
    (page) => page.runs.map(runOf),
    limit,
  );
  const found = all.slice(0, limit);
  await (options.json ? printJson({ runs: found.map(flowRunJson) }) : printLines(runsTable(found)));
}

const pausing =
  (paused: boolean) =>
  async (name: string, options: JsonOption): Promise<void> => {
    const { flow } = await (await openFlows()).pauseFlow(
      { requestId: '', flow: name, paused },
      retryOverRestart,
    );
    progress(
      paused
        ? `The slots of ${name} pass without runs until \`opsframe flow resume ${name}\`.`
        : `Flow ${name} follows its schedule.`,
    );
    if (options.json && flow) await printJson(flowJson(flow));
  };
export const pause = pausing(true);
export const resume = pausing(false);

export async function signal(first: string, second: string | undefined, options: RunOptions): Promise<void> {
  const [flow, event] = second === undefined ? ['', first] : [first, second];
  const { date = '', requestId = '' } = options;
  const { deliveries } = await (await openFlows()).signal({ requestId, flow, event, date }, retryOverRestart);
  if (options.json) return printJson({ deliveries });
  await printLines(
    deliveries.map((each) => `Flow ${each.flow} of ${each.owner} has the event ${event} for ${each.date}.`),
  );
}

export async function forecast(flow: string, options: RunOptions): Promise<void> {
  const answer = await (await openFlows()).forecast({ name: nameOf(flow, options) }, retryOverRestart);
  if (!options.json) return printLines(forecastLines(flow, answer));
  const { expectedEndTime = null, pessimisticEndTime = null, deadlineTime = null } = answer;
  await printJson({
    ...answer,
    run: answer.run ? flowRunJson(answer.run) : null,
    expectedEndTime,
    pessimisticEndTime,
    deadlineTime,
  });
}

export async function notifyTest(
  flow: string | undefined,
  options: JsonOption & { mail?: string; webhook?: string },
): Promise<number> {
  const { mail = '', webhook = '' } = options;
  const { results } = await (await openFlows()).testNotice(
    { flow: flow ?? '', mail, webhook },
    { outageMsMax: 0, deadlineMs: 90_000 },
  );
  await (options.json
    ? printJson({ results })
    : printLines(results.map(({ destination, fault }) => `${destination}: ${fault || 'delivered'}`)));
  return results.some(({ fault }) => fault) ? 1 : 0;
}
