// Does what an input asks: what was typed over the screen, its commands, and then its key.

import type { Input } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { headingOf, numberedRows } from '../../../lib/displays/editor-screens.ts';
import { columnMax } from '../../../lib/editing/columns.ts';
import { commandsOf, verbOf, withoutPasswords, wrong } from '../../../lib/editing/operands.ts';
import { textAfter } from '../../../lib/editing/program.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { language } from '../commands/dispatch.ts';
import { deliverDueNotes } from '../people/calendar.ts';
import { loadMailbox } from '../people/mail.ts';
import { etagOf, keysOf, screenOf } from './screen.ts';
import type { Outcome, Terminal } from './terminal.ts';
import { overtype, takeLineCommands } from './typing.ts';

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

export async function takeInput(terminal: Terminal, input: Input, echo: boolean): Promise<Outcome> {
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
