// One user's flows, through the typed client.
import { stringify } from 'yaml';
import * as api from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { RunState, TaskState } from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { until } from '../harness/index.ts';

export function flowsOf(user) {
  const client = user.connect(api.FlowServiceService, 'scheduler');
  /** Calls an RPC with a request that may leave fields out. */
  const call = (rpc, request, options = { outageMsMax: 60_000 }) =>
    client[rpc](Reflect.get(api, `${rpc[0].toUpperCase()}${rpc.slice(1)}Request`).create(request), options);

  async function show(id) {
    const { run, tasks } = await call('getRun', { name: { id } });
    const named = tasks.map((task) => [
      task.item === undefined ? task.name : `${task.name}[${task.item}]`,
      { ...task, state: TaskState[task.state] },
    ]);
    const states = Object.fromEntries(named.map(([name, { state }]) => [name, state]));
    return { ...run, state: RunState[run.state], tasks: Object.fromEntries(named), states };
  }

  return {
    call,
    show,
    apply: (...flows) => call('applyFlows', { sources: flows.map((flow) => ({ text: stringify(flow) })) }),
    start: async (flow, more = {}) => (await call('startRun', { flow, ...more })).run.id,
    ended: (id) => call('waitRun', { id }, { outageMsMax: 60_000, deadlineMs: 100_000 }).then(() => show(id)),
    reaches: (id, holds) =>
      until(() => show(id).then((run) => holds(run) && run), `run ${id} to reach ${holds}`, 30_000),
  };
}
