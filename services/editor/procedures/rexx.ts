// A procedure in REXX, whose commands go to the editor.

import { ReturnCode } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { statusOf } from '../../../lib/displays/editor-screens.ts';
import { commandsOf, isTerminator, verbOf, wrong } from '../../../lib/editing/operands.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { type Environment, RexxError, strictReturnCodeOf } from '../../../lib/rexx/index.ts';
import { SandboxedExec, type SandboxHost } from '../../../lib/rexx-host/sandbox/sandbox.ts';
import { wait } from '../../../lib/rexx-host/waiting.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import { display } from '../sessions/sessions.ts';
import { Halt, type Outcome, type Terminal } from '../sessions/terminal.ts';
import { snap } from './interpreter.ts';

const limits = {
  clausesMax: 5_000_000,
  busyMsMax: 30_000,
  timeMsMax: 600_000,
  memoryBytesMax: 32 * 1024 * 1024,
};
const saidBytesMax = 8 * 1024 * 1024;

function clockOf({ editor, principal }: Terminal): Omit<SandboxHost, 'write'> {
  return {
    now: () => editor.clock.now(),
    zone: editor.site.zone,
    user: principal.name,
  };
}

function faultText(error: unknown): string {
  return error instanceof RexxError ? error.lines.map((line) => line.trim()).join('. ') : messageOf(error);
}

/** The symbols of the expression that are variables of the procedure have their values. */
export async function evaluate(terminal: Terminal, expression: string): Promise<string> {
  const { variables } = terminal;
  const names = [...new Set(expression.match(/[A-Za-z$#@][\w$#@]*/g))].filter((name) => variables.has(name));
  const source = [...names.map((name, index) => `${name} = arg(${index + 1})`), `exit ${expression}`].join(
    '\n',
  );
  try {
    const options = {
      arguments: names.map((name) => variables.get(name)),
      limits: { ...limits, clausesMax: 1000 },
    };
    return (
      (await new SandboxedExec(
        { name: 'EVALUATE', source },
        { ...clockOf(terminal), write: () => undefined },
        options,
      ).run()) ?? ''
    );
  } catch (error) {
    throw wrong(faultText(error));
  }
}

/** A command that takes text gets the commands after it, up to `++/*`. */
function environmentOf(terminal: Terminal, halt: AbortController): Environment {
  const { language } = terminal.parts;
  let open: { command: string; text: string[] } | undefined;
  return async (line, caller) => {
    try {
      if (open && !isTerminator(line)) {
        await terminal.step();
        open.text.push(line);
        return 0;
      }
      const { variables, frame } = terminal;
      const [first = ''] = commandsOf(line);
      const { command, text } = open ?? {
        command: variables.level('PPDVBL') > 0 ? variables.expandCommand(first) : first,
        text: [],
      };
      const { verb } = verbOf(command);
      open = !open && language.takesText(verb) ? { command, text } : undefined;
      if (open || !verb) return 0;

      frame.command = command;
      const { code } = await language.execute(terminal, command, text);
      if (verb === 'EXPVBL' || verb === 'EVALUATE') caller.set('RESULT', variables.get('RESULT'));
      return statusOf(ReturnCode[code]);
    } catch (error) {
      halt.abort(error);
      throw error;
    }
  };
}

export async function runRexx(
  terminal: Terminal,
  lines: readonly string[],
  parameters: string,
): Promise<Outcome> {
  const { source } = terminal.frame;
  const halt = new AbortController();
  const { signal } = terminal.parts.call;
  const onAbort = (): void => halt.abort(new Halt(messageOf(signal.reason)));
  let said = '';
  const host: SandboxHost = {
    ...clockOf(terminal),
    write(bytes) {
      said += bytes;
      if (said.length > saidBytesMax)
        halt.abort(new Halt(`Stopped at the limit of ${saidBytesMax / 2 ** 20} MiB of output.`));
    },
    environment: 'BIMEDIT',
    environments: { BIMEDIT: environmentOf(terminal, halt) },
    functions: { SLEEP: wait, WAIT: wait },
    pools: {
      BIMEDIT(name, value) {
        const { variables } = terminal;
        const old = variables.has(name) || value === undefined ? variables.get(name) : '';
        if (value !== undefined) variables.set(name, value);
        return old;
      },
    },
  };

  let outcome: Outcome;
  signal.addEventListener('abort', onAbort);
  try {
    const options = { arguments: parameters ? [parameters] : [], limits, signal: halt.signal };
    const value = await new SandboxedExec({ name: source, source: lines.join('\n') }, host, options).run();
    const code = strictReturnCodeOf(value);
    outcome =
      code === 0
        ? { code: 'OK', message: '' }
        : { code: 'ER', message: code ? `${source} ended with ${code}` : (value ?? '') };
  } catch (error) {
    halt.signal.throwIfAborted();
    outcome = { code: 'SV', message: faultText(error) };
    snap(terminal, outcome.message);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
  if (said) await display(terminal, `REXX -> ${source}`, linesOf(Buffer.from(said, 'latin1').toString()));
  return outcome;
}
