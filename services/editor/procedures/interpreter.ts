// Runs a procedure in BIM-EDIT's own language. The statements that steer it are here; all others are commands.

import { choiceOf, readOperands, verbOf, withoutPasswords, wrong } from '../../../lib/editing/operands.ts';
import { compares, type Program, readProgram, type Statement } from '../../../lib/editing/program.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Outcome, Terminal } from '../sessions/terminal.ts';
import { returnCodes } from '../sessions/terminal.ts';

const returnsMax = 1000;

interface Run {
  readonly terminal: Terminal;
  readonly program: Program;
  readonly returns: number[];
  /** The index of the next statement. */
  next: number;
}

interface Control {
  readonly syntax: string;
  readonly words: readonly [number, number];
  run(run: Run, words: readonly string[], statement: Statement): Outcome | undefined;
}

function holds({ terminal }: Run, [name = '', operator = '', value = '']: readonly string[]): boolean {
  return compares(terminal.variables.get(name), operator, value);
}

function skipUnless(run: Run, condition: boolean): undefined {
  if (condition) return;
  // A row of IFs governs one statement together.
  while (['IF', 'IFD'].includes(run.program.statements[run.next]?.verb ?? '')) run.next++;
  run.next++;
}

function jump(run: Run, [label = '']: readonly string[], { verb, line }: Statement): undefined {
  const { terminal, program } = run;
  const index = program.labels.get(label.toUpperCase());
  if (index === undefined) throw wrong(`LABEL "${label}" NOT FOUND. Add it, or correct its name.`);
  if (terminal.variables.level('PPDTRACE') > 0) {
    const target = `LABEL ${label.toUpperCase()} AT LINE ${program.statements[index]?.line}`;
    terminal.log([`## TRACE ${verb} AT LINE ${line} TO ${target}, ${terminal.frame.source}`]);
  }
  run.next = index;
}

function pastPartner(run: Run, _words: readonly string[], { partner = 0 }: Statement): undefined {
  run.next = partner + 1;
}

const marker = (syntax: string): Control => ({ syntax, words: [0, 0], run: () => undefined });

export const controls: Record<string, Control> = {
  IF: {
    syntax: 'IF variable,EQ|NE|LT|LE|GT|GE,value',
    words: [2, 3],
    run: (run, words) => skipUnless(run, holds(run, words)),
  },
  IFD: {
    syntax: 'IFD variable,comparison,variable',
    words: [3, 3],
    run: (run, [name = '', operator = '', other = '']) =>
      skipUnless(run, holds(run, [name, operator, run.terminal.variables.get(other)])),
  },
  IFTHEN: {
    syntax: 'IFTHEN variable,comparison,value',
    words: [2, 3],
    run: (run, words, statement) => (holds(run, words) ? undefined : pastPartner(run, words, statement)),
  },
  ELSE: { ...marker('ELSE'), run: pastPartner },
  ENDIF: marker('ENDIF'),
  BLOCK: marker('BLOCK'),
  LOOP: { ...marker('LOOP'), run: pastPartner },
  LEAVE: { ...marker('LEAVE'), run: pastPartner },
  ENDBLOCK: marker('ENDBLOCK'),
  LABEL: { ...marker('LABEL name'), words: [1, 1] },
  GOTO: { syntax: 'GOTO label', words: [1, 1], run: jump },
  GOSUB: {
    syntax: 'GOSUB label',
    words: [1, 1],
    run(run, words, statement) {
      if (run.returns.push(run.next) > returnsMax)
        throw wrong(`${returnsMax} GOSUBs wait for their RETURN. Add one.`);
      return jump(run, words, statement);
    },
  },
  RETURN: {
    ...marker('RETURN'),
    run(run): undefined {
      const next = run.returns.pop();
      if (next === undefined)
        throw wrong('No GOSUB waits for this RETURN. Put an EXIT before the subroutine.');
      run.next = next;
    },
  },
  EXIT: {
    syntax: "EXIT [OK|NF|EF|ER|SV][,'message']",
    words: [0, 2],
    run: (_run, [code, message = '']) => ({
      code: choiceOf(code || 'OK', returnCodes),
      message,
    }),
  },
};

/** Writes to $LOG where each running procedure stands. */
export function snap(terminal: Terminal, message: string): void {
  const rows = terminal.frames.map(
    ({ source, line, command }) =>
      `${source.padEnd(30)} ${String(line ?? '-').padStart(6)} ${withoutPasswords(command)}`,
  );
  terminal.log([
    '----- SNAP OUTPUT -----',
    `${'COMMAND SOURCE'.padEnd(30)} LINE # COMMAND STRING`,
    ...rows,
    message,
  ]);
}

export async function interpret(terminal: Terminal, lines: readonly string[]): Promise<Outcome> {
  const { frame, variables } = terminal;
  const { language } = terminal.parts;
  const run: Run = { terminal, program: readProgram(lines, language.takesText), returns: [], next: 0 };
  const fail = ({ code, message }: Outcome): Outcome => {
    snap(terminal, `** ${message} **`);
    return { code, message: `${frame.source} line ${frame.line}: ${message}` };
  };

  let last = '';
  for (let statement = run.program.statements[0]; statement; statement = run.program.statements[run.next]) {
    run.next++;
    [frame.line, frame.command] = [statement.line, statement.command];
    const control = Object.hasOwn(controls, statement.verb) ? controls[statement.verb] : undefined;
    try {
      const command =
        variables.level('PPDVBL') > 0 ? variables.expandCommand(statement.command) : statement.command;
      if (variables.level('PPDTRACE') > 1)
        terminal.log([`## TRACE LINE ${statement.line} ${withoutPasswords(command)}, ${frame.source}`]);
      if (control) {
        await terminal.step();
        const ending = control.run(run, readOperands(verbOf(command).rest, control).words, statement);
        if (ending?.code === 'SV') snap(terminal, ending.message);
        if (ending) return ending.message || ending.code !== 'OK' ? ending : { code: 'OK', message: last };
        continue;
      }

      const outcome = await language.execute(terminal, command, statement.text);
      last = outcome.code === 'OK' ? outcome.message : '';
      if (outcome.code !== 'OK' && variables.level('PPDCOND') < (outcome.code === 'SV' ? 2 : 1))
        return fail(outcome);
    } catch (error) {
      if (error instanceof Refusal) return fail({ code: 'SV', message: error.message });
      throw error;
    }
  }
  return { code: 'OK', message: last };
}
