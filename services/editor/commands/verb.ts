import type { Form, Operands } from '../../../lib/editing/operands.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { CommandLevel } from '../people/users.ts';
import type { Outcome, Terminal } from '../sessions/terminal.ts';

/** A message, or the outcome of what the command ran in turn. */
// biome-ignore lint/suspicious/noConfusingVoidType: most commands have nothing to return
type Result = Outcome | string | undefined | void;

/** One row of the command table. A refusal becomes the return code. */
export interface Verb extends Form {
  /** Its capitals are its shortest form. */
  readonly name: string;
  readonly also?: readonly string[];
  readonly syntax: string;
  readonly summary: string;
  /** Default: USER. */
  readonly level?: CommandLevel;
  /** Lines follow it, up to `++/*`. */
  readonly text?: true;
  /** It leaves SIBRETCD and SIBMSG alone, unless it fails. */
  readonly quiet?: true;
  /** `rest` is all after the verb, as it was typed. */
  run(
    terminal: Terminal,
    operands: Operands & { rest: string; text: readonly string[] },
  ): Result | Promise<Result>;
}

export function notFound(text: string): Refusal {
  return new Refusal('NOT_FOUND', text);
}

export function endReached(text: string): Refusal {
  return new Refusal('OUT_OF_RANGE', text);
}

export function refused(text: string): Refusal {
  return new Refusal('FAILED_PRECONDITION', text);
}

/** `LABEL : value` lines. */
export function fields(rows: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(rows).map(([label, value = '']) =>
    `${label.padEnd(20)}: ${value === true ? 'ON' : value === false ? 'OFF' : value}`.trimEnd(),
  );
}
