/** Raising conditions, and the traps of SIGNAL ON and CALL ON. */
import type { ConditionName } from '../syntax/tree.ts';
import type { Frame } from './frame.ts';

export interface Trap {
  readonly instruction: 'CALL' | 'SIGNAL';
  readonly label: string;
  /** Its routine is running. */
  readonly delayed: boolean;
}

export class Condition {
  readonly name: ConditionName;
  readonly description: string;
  readonly trap: Trap;
  /** For SYNTAX, the error's number and subcode. */
  readonly code: string;
  readonly line: number;

  constructor(frame: Frame, name: ConditionName, description: string, trap: Trap, code = '') {
    this.name = name;
    this.description = description;
    this.trap = trap;
    this.code = code;
    this.line = frame.line;
  }
}

/** Says whether it is trapped. For SIGNAL ON it throws the condition, to end the clause; CALL ON waits for the clause's end. */
export function raise(frame: Frame, name: ConditionName, description: string): boolean {
  const trap = frame.traps[name];
  if (!trap || trap.delayed) return trap !== undefined;
  const condition = new Condition(frame, name, description, trap);
  if (trap.instruction === 'SIGNAL') throw condition;
  frame.machine.defer(condition);
  return true;
}
