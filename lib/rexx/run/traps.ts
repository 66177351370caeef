/** Passes control to the label that SIGNAL ON or CALL ON has named for a condition. */
import type { Condition } from './conditions.ts';
import type { Frame } from './frame.ts';
import { callLabel, labelIndex, signal } from './transfers.ts';

export function signalTrap(frame: Frame, condition: Condition): void {
  frame.traps = { ...frame.traps, [condition.name]: undefined };
  frame.condition = condition;
  signal(frame, condition.trap.label);
}

export function callTrap(frame: Frame, condition: Condition): void {
  const { name, trap } = condition;
  const site = { kind: 'SUBROUTINE', name: trap.label, next: frame.index, deliver: () => undefined } as const;
  callLabel(frame, labelIndex(frame, trap.label), site, []);
  frame.program.sigl.set(frame, condition.line);

  const handler = frame.machine.frame;
  if (!handler) return;
  handler.traps = { ...frame.traps, [name]: { ...trap, delayed: true } };
  handler.condition = condition;
}
