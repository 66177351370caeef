/** The ways in which control passes from one place or routine to another. Each gives `moved`. */
import type { Program } from '../compile/program.ts';
import { FatalError, quoted, RexxError } from '../errors.ts';
import type { Value } from '../numbers/decimal.ts';
import { type CallSite, Frame, moved } from './frame.ts';

/** Compiled code is about this much larger than its source. */
const codeGrowth = 200;

function requireDepth({ depth, machine }: Frame): void {
  const { depthMax } = machine.limits;
  if (depth >= depthMax)
    throw new FatalError(
      '11.1',
      `Calls are nested deeper than the limit of ${depthMax}. Look for a routine that never stops calling itself.`,
    );
}

function enter(frame: Frame): number {
  const { machine } = frame;
  machine.frame = frame;
  for (const value of frame.arguments) if (typeof value === 'string') machine.memory.grow(value.length);
  return moved;
}

export function labelIndex({ program }: Frame, label: string): number {
  const index = program.code.labels.get(label);
  if (index !== undefined) return index;
  throw new RexxError('16.1', `The program has no label ${quoted(label)}. Add it, or correct the name.`);
}

export function callLabel(
  caller: Frame,
  index: number,
  site: CallSite,
  values: readonly (Value | undefined)[],
): number {
  requireDepth(caller);
  caller.program.sigl.set(caller, caller.line);
  const frame = new Frame(caller.machine, { caller }, site, values);
  frame.index = index;
  frame.entry = index;
  return enter(frame);
}

export function callProgram(
  caller: Frame,
  program: Program,
  site: CallSite,
  values: readonly (Value | undefined)[],
): number {
  requireDepth(caller);
  return enter(new Frame(caller.machine, { caller, program }, site, values));
}

/** RETURN, or for a frame's root EXIT. */
export function leave(frame: Frame, value: Value | undefined): number {
  const { machine, caller, site } = frame;
  machine.frame = caller;
  if (!caller) {
    machine.result = value;
    return moved;
  }
  site.deliver(caller, value);
  caller.index = site.next;
  return moved;
}

/** SIGNAL ends every loop and INTERPRET of the routine. */
export function signal(frame: Frame, label: string): number {
  const index = labelIndex(frame, label);
  frame.program.sigl.set(frame, frame.line);
  while (frame.outer) frame.leaveInterpreted();
  frame.loops = [];
  frame.entry = -1;
  frame.index = index;
  return moved;
}

export function interpret(frame: Frame, source: string, next: number): number {
  requireDepth(frame);
  const { code, line, loops, outer, machine } = frame;
  const bytes = source.length * codeGrowth;
  machine.memory.require(bytes);
  frame.code = machine.interpreted(frame.program, source);
  frame.outer = { code, next, line, loops, bytes, outer };
  frame.loops = [];
  frame.index = 0;
  frame.depth++;
  machine.memory.grow(bytes);
  return moved;
}
