/** Turns an expression that never has to wait into a closure. `Emitter.settle` has taken the other calls out. */
import { quoted, RexxError } from '../errors.ts';
import { builtInCall } from '../functions/index.ts';
import { add, arithmeticOperators, operand, subtract } from '../numbers/arithmetic.ts';
import { comparisons } from '../numbers/comparison.ts';
import { textOf, type Value } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import type { Expression } from '../syntax/tree.ts';

export type Evaluator = (frame: Frame) => Value;
type Test = (frame: Frame) => boolean;
type Binary = Extract<Expression, { kind: 'binary' }>;

const longBytes = 65_536;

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
    const [left, right] = [
      compileExpression(expression.left, traced),
      compileExpression(expression.right, traced),
    ];
    return (frame) => compare(left(frame), right(frame), frame);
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

export function compileTest(expression: Expression, code: string, traced: boolean): Test {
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
  const [left, right] = [
    compileExpression(expression.left, traced),
    compileExpression(expression.right, traced),
  ];
  if (operator === '+') return (frame) => add(left(frame), right(frame), frame);
  if (operator === '-') return (frame) => subtract(left(frame), right(frame), frame);
  const operate = arithmeticOperators[operator];
  if (operate) return (frame) => operate(left(frame), right(frame), frame);
  if (operator === ' ') return (frame) => joined(frame, textOf(left(frame)), ` ${textOf(right(frame))}`);
  return (frame) => joined(frame, textOf(left(frame)), textOf(right(frame)));
}

export function compileArguments(
  list: readonly (Expression | undefined)[],
  traced: boolean,
): (frame: Frame) => (Value | undefined)[] {
  const evaluators = list.map((each) => each && compileExpression(each, traced));
  const [first, second, third] = evaluators;
  if (list.length === 1) return (frame) => [first?.(frame)];
  if (list.length === 2) return (frame) => [first?.(frame), second?.(frame)];
  if (list.length === 3) return (frame) => [first?.(frame), second?.(frame), third?.(frame)];
  return (frame) => evaluators.map((evaluate) => evaluate?.(frame));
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
      const values = compileArguments(expression.arguments, traced);
      const call = builtInCall(expression.name);
      return (frame) => call(frame, values(frame));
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
