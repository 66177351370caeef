import { ScheduleError } from '../../lib/calendar/index.ts';
import type { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import type { ScheduledRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import {
  DisplayLevel,
  type Owner,
  Pick,
  type SchedulerServiceService,
  StackOrder,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { pageSizeOf } from '../../lib/contracts/limits.ts';
import { requireCommand } from '../../lib/platform/commands.ts';
import type { Call, Handlers } from '../../lib/platform/rpc/handlers.ts';
import { measured } from '../../lib/platform/statistics/meter.ts';
import { definitionFrom, optionsMessage, patchFrom } from '../../lib/request/definition-messages.ts';
import { nameOfCode } from '../../lib/request/schedule-messages.ts';
import { consoleVerb, execute } from './commands/table.ts';
import { displayLevels } from './configuration.ts';
import { futureRunMessage, requestMessage, runMessage } from './encoding.ts';
import { executeFlowCommand, flowVerb } from './flows/console-verb.ts';
import { flowExplanations } from './flows/messages.ts';
import type { FlowHandlers } from './flows/rpc.ts';
import { explanations } from './messages.ts';
import type { Order } from './requests/orders.ts';
import { futureRunsMax } from './requests/queries.ts';
import type { RequestRecord } from './requests/records.ts';
import { asRefusal, type Scheduler } from './scheduler.ts';

interface Ordering {
  requestId?: string;
  owner?: Owner | undefined;
  validateOnly?: boolean | undefined;
  createOnly?: boolean | undefined;
  nextTime?: Date | undefined;
}

function orderOf(request: Ordering, { principal }: Call): Order {
  const { requestId = '', owner, validateOnly, createOnly, nextTime } = request;
  const caller = { principal, user: owner?.user || undefined, password: owner?.password };
  return { ...caller, requestId, validateOnly, createOnly, nextAt: nextTime?.getTime() };
}

/** `before` runs ahead of every call, so that a command follows a site file that was saved a moment ago. */
export function schedulerHandlers(
  scheduler: Scheduler,
  before: () => void,
): Handlers<typeof SchedulerServiceService> {
  const { changes, queries, configuration, clock } = scheduler;

  const unary =
    <Request, Response>(handle: (request: Request, call: Call) => Promise<Response>) =>
    async (request: Request, call: Call): Promise<Response> => {
      try {
        before();
        return await handle(request, call);
      } catch (error) {
        throw asRefusal(error);
      }
    };
  const shown = async (changed: Promise<RequestRecord>): Promise<{ request: ScheduledRequest }> => ({
    request: requestMessage(await queries.view(await changed)),
  });

  return {
    schedule: unary((request, call) =>
      shown(changes.schedule(orderOf(request, call), definitionFrom(request.definition))),
    ),
    change: unary((request, call) => {
      const patch = patchFrom(request.definition, request.clear);
      return shown(changes.change(orderOf(request, call), patch.name, patch));
    }),
    replace: unary((request, call) =>
      shown(
        changes.replace(
          orderOf(request, call),
          definitionFrom(request.definition),
          request.etag,
          request.revive,
        ),
      ),
    ),
    cancel: unary(async (request, call) => {
      const order = orderOf(request, call);
      const names = await changes.cancel(order, request.name);
      return { names, dependents: await queries.dependents(order, names) };
    }),
    delay: unary((request, call) => {
      const { name, delay } = request;
      if (!delay) throw new ScheduleError('no delay is given: set for_seconds or until');
      return shown(
        changes.delay(orderOf(request, call), name, delay.$case === 'until' ? 'UNTIL' : 'FOR', delay.value),
      );
    }),
    skip: unary((request, call) =>
      shown(changes.skip(orderOf(request, call), request.name, request.count || 1)),
    ),
    hold: unary((request, call) => shown(changes.hold(orderOf(request, call), request.name, request.on))),
    release: unary((request, call) => changes.release(orderOf(request, call), request.name).then(() => ({}))),
    transfer: unary(async (request, call) => ({
      names: await changes.transfer(orderOf(request, call), request.name, request.oldUser, request.newUser),
    })),
    apply: unary((request, call) =>
      changes.apply(orderOf(request, call), request.definitions.map(definitionFrom), request.prune),
    ),

    query: unary(async (request, call) => {
      const { views, cursor } = await queries.query({
        ...orderOf(request, call),
        pattern: request.name,
        system: request.system.toUpperCase() || undefined,
        pick: nameOfCode(Pick, ['LAST', 'NEXT'], request.pick),
        size: pageSizeOf(request.pageSize),
        cursor: request.pageToken,
        withDecks: request.withDecks,
      });
      return { requests: views.map(requestMessage), nextPageToken: cursor };
    }),
    when: unary(async (request, call) => {
      const span = {
        from: request.fromTime?.getTime() ?? clock.now(),
        until: request.untilTime?.getTime() ?? Number.POSITIVE_INFINITY,
      };
      const count = Math.min(request.count || futureRunsMax, futureRunsMax);
      return {
        runs: (await queries.when(orderOf(request, call), request.name, count, () => span)).map(
          futureRunMessage,
        ),
      };
    }),
    listClosedDays: unary(async ({ calendar, firstDate, days }) => ({
      days: await configuration.closedDays(calendar || undefined, firstDate, days),
    })),
    listRuns: unary(async (request, call) => ({
      runs: (await queries.history(orderOf(request, call), request.name)).runs.map(runMessage),
    })),

    getConfig: unary(async (_request, { principal }) => {
      const config = await configuration.get(principal);
      return {
        ...config,
        purgeDays: Math.ceil(config.purgeDays),
        defaults: optionsMessage(config.defaults),
        display: DisplayLevel[config.display],
      };
    }),
    setClass: unary(({ requestId, name, started }, { principal }) =>
      configuration.setClass(principal, requestId, name, started).then(() => ({})),
    ),
    setDisplay: unary(async ({ requestId, level }, { principal }) => {
      const name = nameOfCode(DisplayLevel, displayLevels, level);
      if (!name) throw new ScheduleError(`no level is given: set one of ${displayLevels.join(', ')}`);
      await configuration.setDisplay(principal, requestId, name);
      return {};
    }),

    runCommand: unary(async ({ requestId, text, deck, password, hasStack }, { principal, token }) => {
      const answer = await measured('VMSCHED', principal.name, () =>
        execute(scheduler, text, {
          principal,
          token,
          requestId,
          deck,
          password,
          hasFiles: !hasStack,
          hasStack,
        }),
      );
      return {
        lines: answer.lines,
        returnCode: answer.returnCode,
        fileName: answer.file?.name ?? '',
        fileLines: answer.file?.lines ?? [],
        requests: answer.views?.map(requestMessage) ?? [],
        futureRuns: answer.futureRuns?.map(futureRunMessage) ?? [],
        runs: answer.runs?.map(runMessage) ?? [],
        stackLines: answer.stack?.lines ?? [],
        stackOrder: StackOrder[answer.stack?.order ?? 'UNSPECIFIED'],
        needsPassword: answer.needsPassword ?? false,
      };
    }),
  };
}

export function commandHandlers(
  scheduler: Scheduler,
  flows: FlowHandlers,
  before: () => void,
): Handlers<typeof CommandServiceService> {
  return {
    describe: async () => ({
      verbs: [consoleVerb, flowVerb],
      messages: Object.entries({ ...explanations, ...flowExplanations }).map(([id, explanation]) => ({
        id,
        explanation,
      })),
    }),
    execute({ requestId, text }, call) {
      if (/^\s*FLOW(\s|$)/i.test(text)) return executeFlowCommand(flows, requestId, text, call);
      const { principal, token } = call;
      requireCommand(principal, consoleVerb);
      before();
      return execute(scheduler, text.replace(/^\s*\S+/, ''), {
        principal,
        token,
        requestId,
        hasFiles: false,
      });
    },
  };
}
