/** The built-in functions by name. */

import { RexxError } from '../errors.ts';
import type { Value } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import { Arguments, type BuiltIn } from './arguments.ts';
import { conversionFunctions } from './conversions.ts';
import { dateFunctions } from './dates.ts';
import { numberFunctions } from './numbers.ts';
import { separateStateFunctions, stateFunctions } from './state.ts';
import { streamFunctions } from './streams.ts';
import { stringFunctions } from './strings.ts';
import { vseFunctions } from './vse.ts';
import { wordFunctions } from './words.ts';

const longBytes = 10_000;

const immediate = new Map(
  [
    conversionFunctions,
    dateFunctions,
    numberFunctions,
    stateFunctions,
    stringFunctions,
    vseFunctions,
    wordFunctions,
  ].flatMap((table) => Object.entries(table)),
);
const waiting = new Map(Object.entries({ ...separateStateFunctions, ...streamFunctions }));

const isLong = (value: Value | undefined): boolean => typeof value === 'string' && value.length > longBytes;

export function invoke<Result>(
  frame: Frame,
  name: string,
  builtIn: BuiltIn<Result>,
  values: readonly (Value | undefined)[],
): Result {
  if (values.length > builtIn[0])
    throw new RexxError('40.4', `${name} takes at most ${builtIn[0]} arguments. Remove the others.`);
  const result = builtIn[1](new Arguments(frame, name, values));
  if ((values.length > 0 && isLong(values[0])) || (values.length > 1 && isLong(values[1])))
    frame.machine.endBatch();
  if (typeof result === 'string' && result.length > longBytes) {
    frame.machine.memory.requireString(result.length);
    frame.machine.endBatch();
  }
  return result;
}

/** Such a function can be called in the middle of an expression. */
export function isImmediate(name: string): boolean {
  return immediate.has(name);
}

export function immediateNamed(name: string): BuiltIn {
  const builtIn = immediate.get(name);
  if (!builtIn) throw new Error(`${name} was left in an expression, though it may have to wait`);
  return builtIn;
}

export function waitingNamed(name: string): BuiltIn<Value | Promise<Value>> | undefined {
  return waiting.get(name);
}
