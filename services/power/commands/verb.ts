import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Power } from '../power.ts';
import type { Operands } from './operands.ts';

export interface Command {
  readonly power: Power;
  readonly principal: Principal;
  /** The caller's, for what is asked of other services. */
  readonly token: string;
  readonly requestId: string;
  readonly operands: Operands;
}

export interface Answer {
  readonly lines: string[];
  /** 0 done, 4 nothing matched, 8 refused. */
  readonly returnCode: number;
}

/** One entry of the command table: the verb's help, and what it does. It refuses by throwing a `Refusal`. */
export interface Verb {
  readonly name: string;
  readonly shortForms: string[];
  readonly syntax: string[];
  readonly summary: string;
  readonly example: string;
  /** It changes nothing, so the console need not keep its answer. */
  readonly readOnly?: true;
  run(command: Command): Promise<Answer>;
}
