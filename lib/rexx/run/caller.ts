/** The exec as its host's functions and environments see it. */
import { messageOf } from '../../platform/refusal.ts';
import { bytesOf, unicodeOf } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { countOf, textOf } from '../numbers/decimal.ts';
import type { Frame } from './frame.ts';
import type { Caller, Eventually } from './host.ts';
import { NumberedVariables, variableNamed } from './variables.ts';

export function countIn(frame: Frame, stem: string): number {
  const value = new NumberedVariables(frame, stem).get(0) ?? '';
  const count = countOf(value, frame.precision);
  if (count !== undefined && count >= 0) return count;
  throw new RexxError('54.1', `${stem}0 is ${quoted(value)}. Set it to the number of lines.`);
}

export function linesIn(frame: Frame, stem: string): string[] {
  const variables = new NumberedVariables(frame, stem);
  const lines: string[] = [];
  let bytes = 0;
  for (let index = 1, count = countIn(frame, stem); index <= count; index++) {
    const line = textOf(variables.get(index) ?? '');
    bytes += line.length + 16;
    frame.machine.memory.require(bytes);
    lines.push(line);
  }
  return lines;
}

export function callerOf(frame: Frame): Caller {
  const { machine } = frame;
  return {
    signal: machine.ended.signal,
    get(name) {
      const value = variableNamed(frame, bytesOf(name)).peek(frame.pool);
      return value === undefined ? undefined : unicodeOf(textOf(value));
    },
    set: (name, value) => variableNamed(frame, bytesOf(name)).set(frame, bytesOf(String(value))),
    setLines: (stem, lines, as) =>
      new NumberedVariables(frame, stem).fill(as === 'bytes' ? [...lines] : lines.map(bytesOf)),
    getLines: (stem, as) => (as === 'bytes' ? linesIn(frame, stem) : linesIn(frame, stem).map(unicodeOf)),
    push: (line) => machine.stack.add(bytesOf(line), true),
    queue: (line) => machine.stack.add(bytesOf(line), false),
  };
}

/** Turns whatever the host throws into a REXX error of that code. */
export async function askHost<T>(code: string, subject: string, work: () => Eventually<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof RexxError
      ? error
      : new RexxError(code, `${subject}: ${bytesOf(messageOf(error))}`);
  }
}
