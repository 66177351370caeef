/** The operations of instructions that hold no others. */
import { upper, wordsOf } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { countOf, Precision, textOf, type Value } from '../numbers/decimal.ts';
import { runCommand } from '../run/commands.ts';
import { type Frame, moved } from '../run/frame.ts';
import { setTrace } from '../run/tracing.ts';
import { interpret, leave, signal } from '../run/transfers.ts';
import { Pool, type Variable, variableNamed } from '../run/variables.ts';
import type { Expression, Instruction, Named } from '../syntax/tree.ts';
import type { Link, Operation } from './code.ts';
import { compileResult, type Evaluator } from './expressions.ts';
import { compileParse } from './templates.ts';

/** Those that the emitter does not turn into jumps or calls. */
export type Plain = Exclude<Instruction, { kind: 'subroutine' | 'iterate' | 'leave' | 'label' | 'nop' }>;
type Of<Kind> = Plain & { kind: Kind };

function listed(frame: Frame, variable: Variable): Variable[] {
  return wordsOf(textOf(variable.read(frame))).map((name) => variableNamed(frame, name));
}

function forEachNamed(
  names: readonly Named[],
  next: number,
  change: (frame: Frame, variable: Variable) => void,
): Operation {
  return (frame) => {
    for (const { variable, isList } of names)
      for (const each of isList ? listed(frame, variable) : [variable]) change(frame, each);
    return next;
  };
}

function procedure({ names }: Of<'procedure'>, { next, following }: Link): Operation {
  return (frame) => {
    const { steps } = frame.code;
    let first = frame.outer ? -1 : frame.entry;
    while (steps[first]?.starts === 'label') first++;
    if (first !== following - 1)
      throw new RexxError(
        '17.1',
        'PROCEDURE must be the first instruction of a routine that was called. Put EXIT or RETURN before its label.',
      );

    const callers = frame.pool;
    frame.entry = -1;
    frame.pool = new Pool(frame.program.symbols);
    for (const { variable, isList } of names) {
      variable.expose(callers, frame.pool);
      if (isList) for (const each of listed(frame, variable)) each.expose(callers, frame.pool);
    }
    return next;
  };
}

function precisionWith(frame: Frame, setting: Of<'numeric'>['setting'], value: Value): Precision {
  const { digits, fuzz, engineering } = frame.precision;
  if (setting === 'FORM') {
    const letter = upper(textOf(value)).charAt(0);
    if (letter === 'E' || letter === 'S') return new Precision(digits, fuzz, letter === 'E');
    throw new RexxError('33.3', `NUMERIC FORM cannot be ${quoted(value)}. Give ENGINEERING or SCIENTIFIC.`);
  }

  const count = countOf(value, frame.precision) ?? -1;
  const { digitsMax } = frame.machine.limits;
  if (count < (setting === 'DIGITS' ? 1 : 0))
    throw new RexxError(
      setting === 'DIGITS' ? '26.5' : '26.6',
      `NUMERIC ${setting} cannot be ${quoted(value)}. Give a positive whole number.`,
    );
  const precision =
    setting === 'DIGITS'
      ? new Precision(count, fuzz, engineering)
      : new Precision(digits, count, engineering);
  if (precision.digits <= precision.fuzz)
    throw new RexxError('33.1', 'NUMERIC DIGITS must be more than NUMERIC FUZZ. Change one.');
  if (precision.digits > digitsMax)
    throw new RexxError('33.2', `NUMERIC DIGITS ${count} passes the limit of ${digitsMax}. Use fewer.`);
  if (precision.digits > digits) frame.machine.endBatch();
  return precision;
}

function address({ environment, value, connections }: Of<'address'>, { traced, next }: Link): Operation {
  const name = environment && compileResult(environment, traced && environment.kind !== 'constant');
  const command = value && compileResult(value, traced);
  return (frame) => {
    const [current, previous] = frame.addresses;
    const chosen = name ? { name: textOf(name(frame)), connections } : previous;
    if (command) return runCommand(frame, chosen, textOf(command(frame))).then(() => next);
    frame.addresses = [chosen, current];
    return next;
  };
}

type Valued = Extract<Plain, { value: Expression }>;

function withValue(instruction: Valued, evaluate: Evaluator, { next, following }: Link): Operation {
  const then =
    (act: (frame: Frame, value: Value) => void): Operation =>
    (frame) => {
      act(frame, evaluate(frame));
      return next;
    };

  switch (instruction.kind) {
    case 'assign': {
      const { variable } = instruction;
      return (frame) => {
        variable.set(frame, evaluate(frame));
        return next;
      };
    }
    case 'say':
      return (frame) => {
        const written = frame.machine.streams.say(`${textOf(evaluate(frame))}\n`);
        return written instanceof Promise ? written.then(() => next) : next;
      };
    case 'command':
      return (frame) => runCommand(frame, frame.addresses[0], textOf(evaluate(frame))).then(() => next);
    case 'push':
    case 'queue':
      return then((frame, value) => frame.machine.stack.add(textOf(value), instruction.kind === 'push'));
    case 'numeric':
      return then((frame, value) => {
        frame.precision = precisionWith(frame, instruction.setting, value);
      });
    case 'options':
      return then(() => undefined);
    case 'interpret':
      return (frame) => interpret(frame, textOf(evaluate(frame)), following);
    case 'signal':
      return (frame) => {
        const label = textOf(evaluate(frame));
        return signal(frame, frame.program.code.labels.has(label) ? label : upper(label));
      };
    case 'trace':
      return (frame) => {
        setTrace(frame, textOf(evaluate(frame)));
        frame.index = following;
        return moved;
      };
  }
}

export function compileInstruction(instruction: Plain, link: Link): Operation {
  const { traced, next } = link;
  switch (instruction.kind) {
    case 'address':
      return address(instruction, link);
    case 'parse':
      return compileParse(instruction, link);
    case 'procedure':
      return procedure({ ...instruction, kind: 'procedure' }, link);
    case 'drop':
      return forEachNamed(instruction.names, next, (frame, variable) => variable.set(frame, undefined));
    case 'upper':
      return forEachNamed(instruction.names, next, (frame, variable) =>
        variable.set(frame, upper(textOf(variable.read(frame)))),
      );
    case 'exit':
    case 'return': {
      const evaluate = instruction.value && compileResult(instruction.value, traced);
      if (instruction.kind === 'exit') return (frame) => leave(frame.root, evaluate?.(frame));
      return (frame) => leave(frame, evaluate?.(frame));
    }
    case 'trap': {
      const { condition, label } = instruction;
      const trap =
        label === undefined ? undefined : { instruction: instruction.instruction, label, delayed: false };
      return (frame) => {
        frame.traps = { ...frame.traps, [condition]: trap };
        return next;
      };
    }
    default: {
      const isName =
        (instruction.kind === 'signal' || instruction.kind === 'trace') &&
        instruction.value.kind === 'constant';
      return withValue(instruction, compileResult(instruction.value, traced && !isName), link);
    }
  }
}
