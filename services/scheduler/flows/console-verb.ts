/** The console's command FLOW, for operators on a 3270 or at the console. It works through the typed calls. */
import type { ExecuteResponse, Verb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import * as api from '../../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { type Run, TaskState } from '../../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { flowsTable, forecastLines, runLines, runSummary, runsTable } from '../../../lib/displays/flows.ts';
import { returnCodeOfRefusal } from '../../../lib/platform/commands.ts';
import { isPassing, Refusal } from '../../../lib/platform/refusal.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import { flowMessages } from './messages.ts';
import type { FlowHandlers } from './rpc.ts';

/** A console message has at most 100 lines. */
const rowsMax = 90;

interface Command {
  readonly flows: FlowHandlers;
  readonly call: Call;
  readonly requestId: string;
  /** The operands that have no keyword. The first is the flow. */
  readonly words: string[];
  /** The values of `KEY=value` operands. */
  readonly keys: Record<string, string>;
  readonly name: api.RunName;
}

interface Form {
  /** Its operands. Those in brackets may be left out. */
  readonly syntax: string;
  readonly isDisplay?: true;
  run(command: Command): Promise<string[]>;
}

const which = '[DATE=yyyy-mm-dd] [RUN=id]';
const summary = ({ run }: { run: Run | undefined }): string[] => (run ? [runSummary(run)] : []);
const wrong = (message: string): Refusal => new Refusal('INVALID_ARGUMENT', message);

/** A terminal sends capitals, so a task's name is found in any case. */
async function taskNamed({ flows, call, name }: Command, given = ''): Promise<string> {
  const names = given
    ? (await flows.getRun(api.GetRunRequest.create({ name, pageSize: 1 }), call)).shapes.map(
        (shape) => shape.name,
      )
    : [];
  const alike = names.filter((each) => each.toLowerCase() === given.toLowerCase());
  return alike.length === 1 ? (alike[0] ?? given) : given;
}

const answer = (yes: boolean): Form => ({
  syntax: `flow [task] ${which}`,
  async run(command) {
    const { flows, call, requestId, name, words } = command;
    return summary(
      await flows.answerTask({ requestId, name, yes, task: await taskNamed(command, words[1]) }, call),
    );
  },
});

const pause = (paused: boolean): Form => ({
  syntax: 'flow',
  async run({ flows, call, requestId, name }) {
    const { flow } = await flows.pauseFlow({ requestId, flow: name.flow, paused }, call);
    return flowsTable(flow ? [flow] : []);
  },
});

const forms: Record<string, Form> = {
  LIST: {
    syntax: '',
    isDisplay: true,
    async run({ flows, call }) {
      const page = await flows.listFlows(api.ListFlowsRequest.create({ pageSize: rowsMax }), call);
      return [
        ...flowsTable(page.flows),
        ...(page.nextPageToken ? ['There are more. `opsframe flow ls` lists all.'] : []),
      ];
    },
  },
  RUNS: {
    syntax: 'flow',
    isDisplay: true,
    run: async ({ flows, call, name }) =>
      runsTable(
        (
          await flows.listRuns(api.ListRunsRequest.create({ flow: name.flow, pageSize: 20 }), call)
        ).runs.flatMap(({ run }) => run ?? []),
      ),
  },
  SHOW: {
    syntax: `flow ${which}`,
    isDisplay: true,
    async run({ flows, call, name }) {
      const { run, tasks, nextPageToken } = await flows.getRun(api.GetRunRequest.create({ name }), call);
      if (!run || (tasks.length <= rowsMax && !nextPageToken)) return run ? runLines(run, tasks) : [];
      const open = tasks
        .filter(({ state }) => state === TaskState.FAILED || state === TaskState.RUNNING)
        .slice(0, rowsMax);
      return [
        ...runLines(run, open),
        'The run is large, so only failed and running tasks are shown. `opsframe flow show` has all.',
      ];
    },
  },
  FORECAST: {
    syntax: `flow ${which}`,
    isDisplay: true,
    run: async ({ flows, call, name }) => forecastLines(name.flow, await flows.forecast({ name }, call)),
  },
  RUN: {
    syntax: 'flow [DATE=yyyy-mm-dd]',
    run: async ({ flows, call, requestId, name }) =>
      summary(await flows.startRun({ requestId, ...name, params: {} }, call)),
  },
  RERUN: {
    syntax: `flow [FROM=task] [LATEST=YES] ${which}`,
    async run(command) {
      const { flows, call, requestId, name, keys } = command;
      if (!/^(YES|NO)$/i.test(keys.LATEST ?? 'NO')) throw wrong('LATEST takes YES or NO.');
      return summary(
        await flows.rerun(
          {
            requestId,
            name,
            fromTask: await taskNamed(command, keys.FROM),
            latest: /YES/i.test(keys.LATEST ?? ''),
          },
          call,
        ),
      );
    },
  },
  MARK: {
    syntax: `flow task DONE|SKIPPED REASON='text' [ITEM=item] ${which}`,
    async run(command) {
      const { flows, call, requestId, name, words, keys } = command;
      const state = new Map([
        ['DONE', TaskState.SUCCEEDED],
        ['SKIPPED', TaskState.SKIPPED],
      ]).get(words[2]?.toUpperCase() ?? '');
      if (!state) throw wrong('Say DONE or SKIPPED after the task.');
      const task = await taskNamed(command, words[1]);
      return summary(
        await flows.markTask(
          { requestId, name, task, state, item: keys.ITEM, reason: keys.REASON ?? '', outputs: {} },
          call,
        ),
      );
    },
  },
  APPROVE: answer(true),
  REJECT: answer(false),
  CANCEL: {
    syntax: `flow ${which}`,
    run: async ({ flows, call, requestId, name }) =>
      summary(await flows.cancelRun({ requestId, name }, call)),
  },
  PAUSE: pause(true),
  RESUME: pause(false),
  SIGNAL: {
    syntax: '[flow] event [DATE=yyyy-mm-dd]',
    async run({ flows, call, requestId, name, words }) {
      const [flow = '', event = ''] = words.length > 1 ? words : ['', ...words];
      const { deliveries } = await flows.signal({ requestId, flow, event, date: name.date }, call);
      return deliveries
        .slice(0, rowsMax)
        .map((each) => `Flow ${each.flow} of ${each.owner} has the event ${event} for ${each.date}.`);
    },
  },
};

export const flowVerb: Verb = {
  name: 'FLOW',
  shortForms: [],
  syntax: Object.entries(forms).map(([word, { syntax }]) => `FLOW ${word} ${syntax}`.trim()),
  summary: 'Shows, starts and mends the runs of flows. Without DATE or RUN it means the latest run.',
  example: 'FLOW RERUN nightly-close FROM=load',
};

/** Checks the operands against the form's own syntax. */
function operandsOf(word: string, { syntax }: Form, text: string): Pick<Command, 'words' | 'keys' | 'name'> {
  const words: string[] = [];
  const keys: Record<string, string> = {};
  for (const [, key, quoted, plain = ''] of text.matchAll(
    /(?:([A-Za-z]+)=)?(?:'((?:[^']|'')*)'|([^\s,]+))/g,
  )) {
    const value = quoted?.replaceAll("''", "'") ?? plain;
    if (key === undefined) words.push(value);
    else keys[key.toUpperCase()] = value;
  }

  const positions = syntax.split(' ').filter((part) => part && !part.includes('='));
  const fits =
    words.length <= positions.length &&
    words.length >= positions.filter((part) => !part.startsWith('[')).length;
  const isKnown = (key: string): boolean => new RegExp(`\\b${key}=`).test(syntax);
  if (!fits || !Object.keys(keys).every(isKnown) || !/^\d{0,15}$/.test(keys.RUN ?? ''))
    throw wrong(`The form is FLOW ${word} ${syntax}`);
  return { words, keys, name: { flow: words[0] ?? '', date: keys.DATE ?? '', id: Number(keys.RUN ?? 0) } };
}

export async function executeFlowCommand(
  flows: FlowHandlers,
  requestId: string,
  text: string,
  call: Call,
): Promise<ExecuteResponse> {
  const [, given = '', rest = ''] = /^\s*\S+\s*(\S*)(.*)$/s.exec(text) ?? [];
  const word = given.toUpperCase() || 'LIST';
  try {
    const form = Object.hasOwn(forms, word) ? forms[word] : undefined;
    if (!form)
      throw wrong(`FLOW has no form ${word.slice(0, 20)}. Give one of ${Object.keys(forms).join(', ')}.`);
    const lines = await form.run({ flows, call, requestId, ...operandsOf(word, form, rest) });
    return { lines, returnCode: 0, readOnly: form.isDisplay ?? false };
  } catch (error) {
    if (!(error instanceof Refusal) || isPassing(error)) throw error;
    return {
      lines: [flowMessages.refused(error.message)],
      returnCode: returnCodeOfRefusal(error),
      readOnly: true,
    };
  }
}
