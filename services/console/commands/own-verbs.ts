/** The commands that the console answers itself. */
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { requireFunction } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { tell } from '../automation/notices.ts';
import { logVerbs } from '../displays/log.ts';
import { statusVerbs } from '../displays/status.ts';
import { systemVerbs } from '../displays/system.ts';
import { releaseHeld } from '../held.ts';
import { formatReplyId, messages } from '../messages.ts';
import { automationVerb } from './automation.ts';
import { runImod } from './intercepts.ts';
import { done, type OwnVerb, wrongSyntax } from './verb.ts';

const replyIds: OwnVerb = {
  name: 'REPLID',
  shortForms: [],
  syntax: ['REPLID'],
  summary: 'Lists the prompts that wait for a reply.',
  example: 'REPLID',
  async run({ parts, principal, operands }) {
    if (operands !== '') throw new Refusal('INVALID_ARGUMENT', 'REPLID takes no operand.');
    const lines = (await parts.prompts.list(principal)).map(
      ({ partition, replyId, jobName, jobNumber, lines }) =>
        [
          `${partition}-${formatReplyId(replyId)}`,
          ...(jobName ? [jobName, formatJobNumber(jobNumber)] : []),
          lines[0],
        ].join(' '),
    );
    return done((lines.length > 0 ? lines : ['NO PROMPT IS OPEN']).map(messages.openPrompt));
  },
};

const waitingMessages: OwnVerb = {
  name: 'DISPLAY',
  shortForms: ['D'],
  syntax: ['D M'],
  summary: 'D M is REPLID.',
  example: 'D M',
  takes: /^M(SG)?$/,
  run: (command) => replyIds.run({ ...command, operands: '' }),
};

const toOperators: OwnVerb = {
  name: 'MSGOP',
  shortForms: [],
  syntax: ['MSGOP text'],
  summary: 'Puts a message on the console, with your name.',
  example: 'MSGOP the payroll tape is on its way',
  effect: 'change',
  async run({ parts, principal, requestId, rest, depth }) {
    await tell(parts, principal, { requestId, text: rest, user: '', depth });
    return done([]);
  },
};

const erase: OwnVerb = {
  name: 'K',
  shortForms: [],
  syntax: ['K E[,n[,m]|,ALL]'],
  summary: 'Releases held lines: the oldest, the nth, the nth to the mth, or all.',
  example: 'K E,2',
  effect: 'change',
  async run({ parts, principal, operands }) {
    const [fits, all, first = '1', last = first] =
      /^E(?:[, ](?:(ALL)|([1-9]\d*)(?:,(\d+))?))?$/.exec(operands) ?? [];
    if (!fits) throw wrongSyntax(erase);
    const released = await releaseHeld(parts, principal, (held) =>
      all ? held : held.slice(Number(first) - 1, Number(last)),
    );
    return { lines: [messages.released(released.length)], returnCode: released.length > 0 ? 0 : 4 };
  },
};

const imod: OwnVerb = {
  name: 'IMOD',
  shortForms: [],
  syntax: ['IMOD name [argument]'],
  summary: 'Runs a REXX exec in the console, with your rights.',
  example: 'IMOD $STATUS',
  effect: 'change',
  run(command) {
    const [, name, argument] = /^(\S+)\s*(.+)?$/.exec(command.rest) ?? [];
    if (!name) throw wrongSyntax(imod);
    requireFunction(command.principal, 'IMOD');
    return runImod(command, name, argument ? [argument] : [], command.principal.name);
  },
};

/** The console's own verbs, but for those that explain the others. */
export const operatingVerbs: readonly OwnVerb[] = [
  replyIds,
  toOperators,
  erase,
  imod,
  automationVerb,
  ...logVerbs,
  waitingMessages,
  ...statusVerbs,
  ...systemVerbs,
];
