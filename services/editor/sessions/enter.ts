// One input at a terminal, from its lease to its answer.

import { z } from 'zod';
import {
  type EnterResponse,
  type Input,
  ReturnCode,
} from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { checkedName } from '../../../lib/members/names.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { language, outcomeOf } from '../commands/dispatch.ts';
import type { Editor } from '../editor.ts';
import { loadUser } from '../people/users.ts';
import { takeInput } from './input.ts';
import { commandsKey, commandsRecord } from './records.ts';
import { endAll, unsavedTitles } from './saving.ts';
import { screenOf } from './screen.ts';
import { Halt, type Outcome, type Person, returnCodes, Terminal } from './terminal.ts';
import { Workspace } from './workspace.ts';

const usualRows = 20;
const roomMax = 1000;
const keptOutputLengthMax = 16 * 1024;

const answerRecord = z.object({
  code: z.enum(returnCodes),
  message: z.string(),
  output: z.array(z.string()),
});

const interrupted: Outcome = {
  code: 'ER',
  message:
    'The editor stopped in the middle of these commands, so they were not run again. What they had saved stays: look with SESSIONS and HISTORY.',
};

export interface Manner {
  readonly person?: Person;
  readonly echo?: boolean;
  readonly signOff?: boolean;
}

async function signOff(terminal: Terminal, outcome: Outcome): Promise<Outcome> {
  const unsaved = await unsavedTitles(terminal);
  await endAll(terminal);
  terminal.signedOff = true;
  if (unsaved.length === 0) return outcome;
  const lost = `The changes of ${unsaved.join(', ')} were not saved.`;
  return outcome.code === 'OK'
    ? { code: 'ER', message: `${lost} End each session with FILE or END NOSAVE.` }
    : { ...outcome, message: `${outcome.message} ${lost}` };
}

export async function enter(
  editor: Editor,
  call: Call,
  input: Input,
  manner: Manner,
): Promise<EnterResponse> {
  const { store, transactions, leases } = editor;
  const { principal } = call;
  const name = checkedName('terminal', input.terminal || 'MAIN');
  if (input.rows > roomMax || input.columns > roomMax)
    throw wrong(`A screen has at most ${roomMax} rows and columns.`);
  const request = { operation: 'Enter', id: input.requestId, answer: answerRecord };
  const callId = requestKey(principal, request.operation, request.id).replace('request:', '');

  return leases.hold(principal.name, name, call.signal, async () => {
    const [stored, user, siteCommands = {}, earlier] = await Promise.all([
      Workspace.load(editor, principal.name, name),
      loadUser(store, principal.name),
      store.load(commandsKey, commandsRecord),
      transactions.recall(call, request),
    ]);
    const workspace = new Workspace(editor, { ...user, name: principal.name }, name, stored);
    const room = { rows: input.rows || usualRows, columns: input.columns };
    const terminal = new Terminal({
      editor,
      call,
      workspace,
      user,
      language,
      callId,
      answers: [...input.answers],
      person: manner.person,
      ...room,
    });
    terminal.siteCommands = siteCommands;
    await terminal.loadCurrent();
    if (earlier)
      return {
        returnCode: ReturnCode[earlier.code],
        screen: screenOf(terminal, earlier.message),
        output: earlier.output,
      };

    let outcome =
      stored?.running === callId
        ? interrupted
        : await takeInput(terminal, input, manner.echo ?? false).catch(
            (error: unknown): Outcome =>
              error instanceof Halt ? { code: 'SV', message: error.message } : outcomeOf(error),
          );
    if (manner.signOff) outcome = await signOff(terminal, outcome);
    if (outcome.code !== 'OK') terminal.log([`** ${outcome.message}`]);
    await terminal.loadCurrent();

    const output = manner.person ? [] : terminal.output;
    const kept = output.join('\n').length > keptOutputLengthMax ? [] : output;
    const isGone = terminal.signedOff && terminal.record.sessions.length === 0;
    await workspace.finish(terminal.caller, request, { ...outcome, output: kept }, isGone);
    return {
      returnCode: ReturnCode[outcome.code],
      screen: screenOf(terminal, outcome.message || terminal.sent),
      output,
    };
  });
}
