/** Turns an expression that never has to wait into a closure. `Emitter.settle` has taken the other calls out. */
import { quoted, RexxError } from '../errors.ts';
import { immediateNamed, invoke } from '../functions/index.ts';
import {
  add,
  areCompared,
  arithmeticOperators,
  divideWhole,
  multiply,
  operand,
  remainder,
  subtract,
} from '../numbers/arithmetic.ts';
import { comparisons } from '../numbers/comparison.ts';
import { Precision, textOf, type Value } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import type { Expression } from '../syntax/tree.ts';

export type Evaluator = (frame: Frame) => Value;
type Test = (frame: Frame) => boolean;
type Binary = Extract<Expression, { kind: 'binary' }>;

const longBytes = 65_536;

/** An expression with a short cut for a constant or a simple variable, since calls are most of the cost. */
class Operand {
  private readonly constant: Value | undefined;
  private readonly slot: number;
  private readonly evaluate: Evaluator;

  constructor(expression: Expression, traced: boolean) {
    const isSimple = !traced && expression.kind === 'variable' && !expression.variable.parts;
    this.constant = !traced && expression.kind === 'constant' ? expression.value : undefined;
    this.slot = isSimple ? expression.variable.slot : -1;
    this.evaluate = compileExpression(expression, traced);
  }

  in(frame: Frame): Value {
    return (this.slot >= 0 ? frame.pool.slots[this.slot]?.value : this.constant) ?? this.evaluate(frame);
  }
}

function truthOf(value: Value, code: string): boolean {
  if (value === 1 || value === '1') return true;
  if (value === 0 || value === '0') return false;
  throw new RexxError(code, `${quoted(value)} is neither 0 nor 1. Compare it with something.`);
}

function joined(frame: Frame, left: string, right: string): string {
  const length = left.length + right.length;
  if (length < longBytes) return left + right;

  const { memory } = frame.machine;
  memory.requireString(length);
  const text = left + right;
  // V8 keeps the pieces of a sum, at 32 bytes each, until a byte is read. So one is read as it grows by a sixteenth.
  const shift = 27 - Math.clz32(length);
  if (
    length >>> shift !== Math.max(left.length, right.length) >>> shift &&
    text.charCodeAt(length >>> 1) >= 0
  )
    frame.machine.endBatch();
  return text;
}

/** Undefined unless the expression always gives 0 or 1. */
function logicalTest(expression: Expression, traced: boolean): Test | undefined {
  if (expression.kind === 'prefix' && expression.operator === '\\') {
    const inner = compileTest(expression.operand, '34.6', traced);
    return (frame) => !inner(frame);
  }
  if (expression.kind !== 'binary') return undefined;

  const { operator } = expression;
  const compare = comparisons.get(operator);
  if (compare) {
    const left = new Operand(expression.left, traced);
    const right = new Operand(expression.right, traced);
    if (/^\W?(==|<<|>>)/.test(operator)) return (frame) => compare(left.in(frame), right.in(frame), frame);

    const exact = { precision: new Precision(), lostDigits: () => undefined };
    const [ifLess = false, ifEqual = false, ifMore = false] = [-1, 0, 1].map((number) =>
      compare(number, 0, exact),
    );
    return (frame) => {
      const first = left.in(frame);
      const second = right.in(frame);
      if (typeof first !== 'number' || typeof second !== 'number' || !areCompared(first, second, frame))
        return compare(first, second, frame);
      return first < second ? ifLess : first > second ? ifMore : ifEqual;
    };
  }
  if (!['&', '|', '&&'].includes(operator)) return undefined;

  // Both sides are always evaluated.
  const [left, right] = [
    compileTest(expression.left, '34.5', traced),
    compileTest(expression.right, '34.6', traced),
  ];
  if (operator === '&&') return (frame) => left(frame) !== right(frame);
  const needed = operator === '&' ? 2 : 1;
  return (frame) => Number(left(frame)) + Number(right(frame)) >= needed;
}

function compileTest(expression: Expression, code: string, traced: boolean): Test {
  const test = traced ? undefined : logicalTest(expression, false);
  if (test) return test;
  const evaluate = compileExpression(expression, traced);
  return (frame) => truthOf(evaluate(frame), code);
}

/** The condition of IF, WHEN, WHILE or UNTIL. */
export function compileCondition(expression: Expression, code: string, traced: boolean): Test {
  if (!traced) return compileTest(expression, code, false);
  const evaluate = compileResult(expression, true);
  return (frame) => truthOf(evaluate(frame), code);
}

function compileBinary(expression: Binary, traced: boolean): Evaluator {
  const { operator } = expression;
  const left = new Operand(expression.left, traced);
  const right = new Operand(expression.right, traced);
  // Each has a closure of its own, so that V8 can put the operator inside it.
  if (operator === '+') return (frame) => add(left.in(frame), right.in(frame), frame);
  if (operator === '-') return (frame) => subtract(left.in(frame), right.in(frame), frame);
  if (operator === '*') return (frame) => multiply(left.in(frame), right.in(frame), frame);
  if (operator === '%') return (frame) => divideWhole(left.in(frame), right.in(frame), frame);
  if (operator === '//') return (frame) => remainder(left.in(frame), right.in(frame), frame);
  const operate = arithmeticOperators[operator];
  if (operate) return (frame) => operate(left.in(frame), right.in(frame), frame);
  if (operator === ' ')
    return (frame) => joined(frame, textOf(left.in(frame)), ` ${textOf(right.in(frame))}`);
  return (frame) => joined(frame, textOf(left.in(frame)), textOf(right.in(frame)));
}

export function compileArguments(
  list: readonly (Expression | undefined)[],
  traced: boolean,
): (frame: Frame) => (Value | undefined)[] {
  const evaluators = list.map((each) => each && new Operand(each, traced));
  const [first, second, third] = evaluators;
  if (list.length === 1) return (frame) => [first?.in(frame)];
  if (list.length === 2) return (frame) => [first?.in(frame), second?.in(frame)];
  if (list.length === 3) return (frame) => [first?.in(frame), second?.in(frame), third?.in(frame)];
  return (frame) => evaluators.map((evaluate) => evaluate?.in(frame));
}

function compileUntagged(expression: Expression, traced: boolean): Evaluator {
  const test = logicalTest(expression, traced);
  if (test) return (frame) => (test(frame) ? 1 : 0);

  switch (expression.kind) {
    case 'constant': {
      const { value } = expression;
      return () => value;
    }
    case 'variable': {
      const { variable } = expression;
      const { slot } = variable;
      if (variable.parts || slot < 0) return (frame) => variable.read(frame);
      return (frame) => frame.pool.slots[slot]?.value ?? variable.read(frame);
    }
    case 'temporary': {
      const { index } = expression;
      return (frame) => frame.temporaries[index] ?? '';
    }
    case 'prefix': {
      const inner = compileExpression(expression.operand, traced);
      const operate = expression.operator === '-' ? subtract : add;
      return (frame) => operate(0, operand(inner(frame), '41.3'), frame);
    }
    case 'binary':
      return compileBinary(expression, traced);
    case 'call': {
      const { name } = expression;
      const builtIn = immediateNamed(name);
      const [first, second, third, ...rest] = expression.arguments.map(
        (each) => each && new Operand(each, traced),
      );
      const count = expression.arguments.length;
      if (count === 1) return (frame) => invoke(frame, name, builtIn, [first?.in(frame)]);
      if (count === 2) return (frame) => invoke(frame, name, builtIn, [first?.in(frame), second?.in(frame)]);
      if (count === 3)
        return (frame) =>
          invoke(frame, name, builtIn, [first?.in(frame), second?.in(frame), third?.in(frame)]);
      const all = [first, second, third, ...rest].slice(0, count);
      return (frame) =>
        invoke(
          frame,
          name,
          builtIn,
          all.map((each) => each?.in(frame)),
        );
    }
  }
}

const tags = { constant: '>L>', variable: '>V>', prefix: '>P>', binary: '>O>', call: '>F>' };

function tagged(evaluate: Evaluator, tag: string): Evaluator {
  return (frame) => {
    const value = evaluate(frame);
    frame.machine.tracer.showValue(frame, tag, value);
    return value;
  };
}

export function compileExpression(expression: Expression, traced: boolean): Evaluator {
  const evaluate = compileUntagged(expression, traced);
  if (!traced || expression.kind === 'temporary') return evaluate;

  const shown = tagged(evaluate, tags[expression.kind]);
  if (expression.kind !== 'variable' || !expression.variable.parts) return shown;
  return (frame) => {
    frame.machine.tracer.showValue(frame, '>C>', expression.variable.derivedName(frame.pool));
    return shown(frame);
  };
}

/** A clause's whole expression, which TRACE RESULTS shows. */
export function compileResult(expression: Expression, traced: boolean): Evaluator {
  const evaluate = compileExpression(expression, traced);
  return traced ? tagged(evaluate, '>>>') : evaluate;
}
