// What is typed over the lines and beside them.
import type { Overtype } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { allColumns, cut, padded, widthOf } from '../../../lib/editing/columns.ts';
import { effectOf, type LineCommand } from '../../../lib/editing/line-commands.ts';
import { commandsOf, wrong } from '../../../lib/editing/operands.ts';
import { columnsOnScreen } from './screen.ts';
import { commandsForLine } from './targets.ts';
import type { Outcome, Terminal } from './terminal.ts';
import { textOn } from './workspace.ts';

export async function overtype(terminal: Terminal, overtypes: readonly Overtype[]): Promise<void> {
  const { lines, session } = terminal;
  const width = columnsOnScreen(terminal);
  const texts = new Map(overtypes.map(({ line, text }) => [line, terminal.typed(text)]));

  const splices = [...texts].flatMap(([line, text]) => {
    const old = lines[line - 1];
    if (old === undefined) throw wrong(`There is no line ${line} to type over. The last is ${lines.length}.`);
    const [before, after] = [cut(old, 1, session.column - 1), cut(old, session.column + width)];
    if (after && widthOf(text) > width)
      throw wrong(`Line ${line} goes on past the screen, so at most ${width} characters fit. Use CHANGE.`);
    const start = padded(before, session.column - 1);
    const changed = after ? start + padded(text, width) + after : (start + text).trimEnd();
    return changed.trimEnd() === old.trimEnd() ? [] : { at: line - 1, remove: 1, insert: [changed] };
  });
  await terminal.edit(splices.sort((one, other) => one.at - other.at));
}

export async function stack(
  terminal: Terminal,
  lines: readonly string[],
  append: boolean,
): Promise<undefined> {
  const { record, workspace } = terminal;
  const at = append ? (await workspace.text(record.stack)).lines.length : 0;
  terminal.requireSize(at + lines.length);
  if (!append) {
    workspace.forget(record.stack);
    record.stack = textOn();
  }
  if (lines.length > 0)
    await workspace.take(record.stack, { kind: 'fill', splices: [{ at, remove: 0, insert: lines }] });
}

export async function takeLineCommands(terminal: Terminal, given: readonly LineCommand[]): Promise<Outcome> {
  const { lines, session } = terminal;
  const all = new Map(
    [...(session.pending ?? []), ...given].map(({ line, command }) => [line, command.trim()]),
  );
  const editing: LineCommand[] = [];
  const commands: string[] = [];
  for (const [line, command] of all) {
    const meant = session.kind === 'DISPLAY' && !session.member && commandsForLine(lines, line, command);
    if (meant) commands.push(...commandsOf(meant));
    else if (command) editing.push({ line, command });
  }

  const limits = { zone: session.settings.zone ?? allColumns, linesMax: terminal.parts.user.sizeLimit };
  const { splices, pending, stacked, line } = effectOf(editing, lines, limits);
  if (splices.length > 0) await terminal.edit(splices);
  if (stacked) await stack(terminal, stacked, false);
  session.pending = pending ? editing : undefined;
  terminal.moveTo(line ?? session.line);

  let outcome: Outcome = { code: 'OK', message: pending ? 'The line commands wait for their partner.' : '' };
  for (const command of commands) {
    outcome = await terminal.parts.language.execute(terminal, command, []);
    if (outcome.code !== 'OK') break;
  }
  return outcome;
}
