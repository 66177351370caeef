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
import { wordFunctions } from './words.ts';

type Callable<Result> = (frame: Frame, values: readonly (Value | undefined)[]) => Result;

const longBytes = 10_000;

const immediate = new Map(
  [
    conversionFunctions,
    dateFunctions,
    numberFunctions,
    stateFunctions,
    stringFunctions,
    wordFunctions,
  ].flatMap((table) => Object.entries(table)),
);
const waiting = new Map(Object.entries({ ...separateStateFunctions, ...streamFunctions }));

const isLong = (value: Value | undefined): boolean => typeof value === 'string' && value.length > longBytes;

function callable<Result>(name: string, [argumentsMax, call]: BuiltIn<Result>): Callable<Result> {
  return (frame, values) => {
    if (values.length > argumentsMax)
      throw new RexxError('40.4', `${name} takes at most ${argumentsMax} arguments. Remove the others.`);
    const result = call(new Arguments(frame, name, values));
    if (isLong(values[0]) || (values.length > 1 && isLong(values[1]))) frame.machine.endBatch();
    if (typeof result === 'string' && result.length > longBytes) {
      frame.machine.memory.requireString(result.length);
      frame.machine.endBatch();
    }
    return result;
  };
}

/** Such a function can be called in the middle of an expression. */
export function isImmediate(name: string): boolean {
  return immediate.has(name);
}

export function builtInCall(name: string): Callable<Value> {
  const builtIn = immediate.get(name);
  if (!builtIn) throw new Error(`${name} was left in an expression, though it may have to wait`);
  return callable(name, builtIn);
}

export function waitingCall(name: string): Callable<Value | Promise<Value>> | undefined {
  const builtIn = waiting.get(name);
  return builtIn && callable(name, builtIn);
}
