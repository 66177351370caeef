// One input at a terminal, from its lease to its answer.
import { z } from 'zod';
import { headingOf, numberedRows } from '../../../lib/contracts/editor-screens.ts';
import {
  type EnterResponse,
  type Input,
  ReturnCode,
} from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { columnMax } from '../../../lib/editing/columns.ts';
import { commandsOf, verbOf, withoutPasswords, wrong } from '../../../lib/editing/operands.ts';
import { textAfter } from '../../../lib/editing/program.ts';
import { checkedName } from '../../../lib/librarian/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { language, outcomeOf } from '../commands/dispatch.ts';
import type { Editor } from '../editor.ts';
import { deliverDueNotes } from '../people/calendar.ts';
import { loadMailbox } from '../people/mail.ts';
import { loadUser } from '../people/users.ts';
import { commandsKey, commandsRecord } from './records.ts';
import { etagOf, keysOf, screenOf } from './screen.ts';
import { endAll, unsavedTitles } from './sessions.ts';
import { Halt, type Outcome, type Person, Terminal } from './terminal.ts';
import { overtype, takeLineCommands } from './typing.ts';
import { Workspace } from './workspace.ts';

const usualRows = 20;
const roomMax = 1000;
const keptOutputLengthMax = 16 * 1024;

const answerRecord = z.object({
  code: z.enum(['OK', 'NF', 'EF', 'ER', 'SV']),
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

function showToScript(terminal: Terminal): void {
  const { shows, current, parts } = terminal;
  if (!shows || !current || parts.person) return;
  const screen = screenOf(terminal, '', parts.columns || columnMax);
  terminal.print([headingOf(screen)]);
  terminal.print(shows === 'all' ? terminal.lines : numberedRows(screen));
  terminal.shows = undefined;
}

async function runLines(terminal: Terminal, commands: string, echo: boolean): Promise<Outcome> {
  const lines = commands.replace(/\r?\n$/, '').split(/\r?\n/);
  let outcome: Outcome = { code: 'OK', message: '' };
  for (let index = 0; index < lines.length; index++) {
    const [number, line] = [index + 1, lines[index] ?? ''];
    if (/^\s*(\*|;|$)/.test(line)) continue;
    if (line.length > columnMax) throw wrong(`Line ${number} is over ${columnMax} characters. Split it.`);
    if (echo) terminal.print([`> ${withoutPasswords(line)}`]);
    terminal.log([`=> ${withoutPasswords(line)}`]);

    for (const command of commandsOf(line).filter((each) => each.trim())) {
      const { verb } = verbOf(command);
      const text = language.takesText(verb) ? textAfter(lines, index) : undefined;
      if (text) index += text.length + 1;
      if (index >= lines.length)
        throw wrong(`Line ${number}, ${verb}: its lines have no end. Put ++/* on a line after them.`);
      terminal.shows = undefined;
      terminal.frame.command = command;

      outcome = await language.execute(
        terminal,
        terminal.variables.level('PPDVBL') > 0 ? terminal.variables.expandCommand(command) : command,
        text ?? [],
      );
      if (outcome.code !== 'OK' && terminal.shows === 'page') terminal.shows = undefined;
      if (outcome.code !== 'OK')
        return {
          ...outcome,
          message: `${lines.length > 1 ? `Line ${number}, ` : ''}${verb.slice(0, 20)}: ${outcome.message}`,
        };
      if (outcome.message && outcome.message !== terminal.sent) {
        terminal.print([outcome.message]);
        terminal.log([outcome.message]);
      }
    }
    showToScript(terminal);
  }
  return outcome;
}

async function signOn(terminal: Terminal): Promise<Outcome> {
  const { editor, principal } = terminal;
  await deliverDueNotes(editor, terminal.caller);
  const unread = (await loadMailbox(editor.store, principal.name)).mail.filter(({ read }) => !read);
  const note = unread.findLast(({ sender }) => sender === '*CALENDAR');
  const message =
    unread.length > 0
      ? `You have ${unread.length} unread mail; OPEN shows it.${note ? ` Note: ${note.subject}` : ''}`
      : '';
  terminal.print(message ? [message] : []);
  return { code: 'OK', message };
}

async function take(terminal: Terminal, input: Input, echo: boolean): Promise<Outcome> {
  const { overtypes, lineCommands, commands, screenEtag } = input;
  const key = input.key.toUpperCase().replace(/^ENTER$/, '');
  const isTyped = overtypes.length + lineCommands.length > 0;
  if (!isTyped && !commands.trim() && !key) return signOn(terminal);
  if (isTyped && screenEtag && screenEtag !== etagOf(terminal))
    throw new Refusal(
      'ABORTED',
      'The session has changed since that screen, so nothing was done. Type it again.',
    );

  const keys = keysOf(terminal);
  if (key && !(Object.hasOwn(keys, key) && keys[key]))
    throw wrong(`${key.slice(0, 8)} has no command. Give it one with SETKEYS.`);
  if (overtypes.length > 0) await overtype(terminal, overtypes);
  let outcome: Outcome =
    lineCommands.length > 0 ? await takeLineCommands(terminal, lineCommands) : { code: 'OK', message: '' };
  if (outcome.code === 'OK' && commands.trim()) outcome = await runLines(terminal, commands, echo);
  if (outcome.code === 'OK' && key) outcome = await runLines(terminal, keysOf(terminal)[key] ?? '', echo);
  showToScript(terminal);
  return outcome;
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
        : await take(terminal, input, manner.echo ?? false).catch(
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
