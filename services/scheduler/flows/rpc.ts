import type { FlowServiceService } from '../../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { TaskState } from '../../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { pageSizeMax } from '../../../lib/contracts/limits.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { asRefusal } from '../scheduler.ts';
import { runMessage, shapesOf } from './encoding.ts';
import { applyFlows, deleteFlow, pauseFlow } from './orders/definitions.ts';
import { findFlow, findRun } from './orders/names.ts';
import { answerTask, cancelRun, markTask, reportFile, rerun } from './orders/run-changes.ts';
import { signal } from './orders/signals.ts';
import { backfill, startRun } from './orders/starting.ts';
import { tryDestinations } from './orders/trial-notices.ts';
import type { FlowParts } from './parts.ts';
import { hasEnded } from './store/records.ts';
import { flowView, forecast, getRun, listFlows, listRuns, runView } from './views.ts';

export type FlowHandlers = Handlers<typeof FlowServiceService>;

/** `before` runs ahead of every call, so that an order follows a site file that was saved a moment ago. */
export function flowHandlers(parts: FlowParts, before: () => void): FlowHandlers {
  const { store } = parts;

  /** The handler gets the request together with its caller, which makes an `Order` of a request that has an id. */
  const unary =
    <Request, Response>(
      handle: (order: Request & Pick<Call, 'principal' | 'token' | 'signal'>) => Promise<Response>,
    ) =>
    async (request: Request, { principal, token, signal }: Call): Promise<Response> => {
      try {
        before();
        return await handle({ ...request, principal, token, signal });
      } catch (error) {
        throw asRefusal(error);
      }
    };

  return {
    applyFlows: unary((order) => applyFlows(parts, order)),
    getFlow: unary(async ({ principal, flow }) => {
      const found = await findFlow(store, principal, flow);
      const [source, definition] = await Promise.all([
        store.source(found.key),
        store.definition(found.key, found.record.digest),
      ]);
      return {
        flow: await flowView(parts, found),
        source,
        tasks: shapesOf(definition).slice(0, pageSizeMax),
      };
    }),
    listFlows: unary((order) => listFlows(parts, order.principal, order)),
    deleteFlow: unary((order) => deleteFlow(parts, order, order.flow).then(() => ({}))),
    pauseFlow: unary(async (order) => {
      const key = await pauseFlow(parts, order, order.flow, order.paused);
      return { flow: await flowView(parts, await findFlow(store, order.principal, key)) };
    }),

    startRun: unary(async (order) => ({ run: await runView(parts, await startRun(parts, order, order)) })),
    backfill: unary(async (order) => ({
      runs: (await store.heads(await backfill(parts, order, order))).map(runMessage),
    })),
    getRun: unary((order) => getRun(parts, order.principal, order.token, order)),
    listRuns: unary((order) => listRuns(parts, order.principal, order)),
    waitRun: unary(async ({ principal, id, etag, signal }) => {
      const watch = store.notifications.watch([`run:${id}`], signal);
      try {
        for (; ; await watch.changed()) {
          const head = await findRun(store, principal, { id, flow: '', date: '' });
          if (etag ? etag !== String(head.version) : hasEnded(head)) return { run: runMessage(head) };
        }
      } finally {
        watch.close();
      }
    }),

    rerun: unary(async (order) => ({
      run: await runView(parts, await rerun(parts, order, order.fromTask || undefined, order.latest)),
    })),
    markTask: unary(async (order) => {
      const state = (['SUCCEEDED', 'SKIPPED'] as const).find((name) => TaskState[name] === order.state);
      if (!state)
        throw new Refusal('INVALID_ARGUMENT', 'A task can be marked as SUCCEEDED or SKIPPED.', {
          field: 'state',
        });
      return { run: await runView(parts, await markTask(parts, order, { ...order, state })) };
    }),
    answerTask: unary(async (order) => ({
      run: await runView(parts, await answerTask(parts, order, order)),
    })),
    cancelRun: unary(async (order) => ({ run: await runView(parts, await cancelRun(parts, order)) })),
    signal: unary(async (order) => ({ deliveries: await signal(parts, order, order) })),
    forecast: unary(({ principal, name }) => forecast(parts, principal, name)),
    testNotice: unary(async (order) => ({ results: await tryDestinations(parts, order.principal, order) })),

    async *watchFiles({ system }, call) {
      const watch = store.notifications.watch(['files'], call.signal);
      try {
        for (let sent: string | undefined; ; await watch.changed()) {
          const files = (await store.awaitedFiles()).filter(
            (file) => file.system === '' || file.system === system,
          );
          const ids = files
            .map(({ id }) => id)
            .sort()
            .join();
          if (ids !== sent) yield { files };
          sent = ids;
        }
      } finally {
        watch.close();
      }
    },
    reportFile: ({ id }) => reportFile(parts, id).then(() => ({})),
  };
}
