// Finds a procedure, and runs it in its own frame.

import { wrong } from '../../../lib/editing/operands.ts';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { measured } from '../../../lib/platform/statistics/meter.ts';
import { execTypes } from '../../../lib/rexx-host/members.ts';
import { linesAt } from '../libraries/history.ts';
import { openMember } from '../libraries/members.ts';
import { Halt, type Outcome, type Terminal } from '../sessions/terminal.ts';
import { interpret, snap } from './interpreter.ts';
import { runRexx } from './rexx.ts';

const depthMax = 20;

/** REXX by its type, or by a comment on its first line. */
function isRexx(lines: readonly string[], type = 'PROC'): boolean {
  return (type !== 'PROC' && execTypes.includes(type)) || /^\s*\/\*|^[^;]*\s\/\*.*\*\//.test(lines[0] ?? '');
}

export async function runProcedure(
  terminal: Terminal,
  name: MemberName | undefined,
  lines: readonly string[],
  parameters: string,
): Promise<Outcome> {
  const { frames } = terminal;
  if (frames.length > depthMax)
    throw new Halt(
      `Stopped at the limit of ${depthMax} nested procedures. Does a site command lack its BYPASS?`,
    );
  const frame = terminal.newFrame(name ? fullName(name) : '(SESSION)', parameters);
  frames.push(frame);
  try {
    return await measured(name?.name ?? '', terminal.principal.name, () =>
      isRexx(lines, name?.type) ? runRexx(terminal, lines, parameters) : interpret(terminal, lines),
    );
  } catch (error) {
    if (error instanceof Refusal) throw wrong(`${frame.source}: ${error.message}`);
    if (!(error instanceof Halt) || error.cause) throw error;
    snap(terminal, error.message);
    throw new Halt(`${frame.source}${frame.line ? ` line ${frame.line}` : ''}: ${error.message}`, {
      cause: error,
    });
  } finally {
    frames.pop();
  }
}

export async function callMember(terminal: Terminal, name: MemberName, parameters: string): Promise<Outcome> {
  const { store, contents } = terminal.editor;
  const { member } = await openMember(store, terminal.caller, name, 'EXEC');
  return runProcedure(terminal, name, await linesAt(contents, member), parameters);
}
