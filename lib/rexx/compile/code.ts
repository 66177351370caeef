/** Compiled code: a row of operations, each a closure that gives the number of the next. No JavaScript is generated. */
import type { Frame } from '../run/frame.ts';
import type { Clause } from '../syntax/tree.ts';

export type Operation = (frame: Frame) => number | Promise<number>;

/** A place in the code, which may not have been reached yet. */
export interface Target {
  index: number;
}

export interface Link {
  /** The operation is to report values to TRACE. */
  readonly traced: boolean;
  readonly next: number;
  /** The next step, even if it does nothing. */
  readonly following: number;
  to(target: Target): number;
}

export interface Step {
  readonly clause: Clause;
  /** Set on a clause's first step. */
  readonly starts: 'clause' | 'command' | 'label' | 'end' | undefined;
  /** A step without one only marks a clause or jumps, and is passed over unless it is traced. */
  readonly build?: (link: Link) => Operation;
  readonly jump?: Target;
}

export class Code {
  readonly steps: readonly Step[];
  readonly labels: ReadonlyMap<string, number>;
  readonly operations: readonly Operation[];

  private readonly traced: Operation[] = [];
  private readonly landings: (number | undefined)[];

  constructor(steps: readonly Step[], labels: ReadonlyMap<string, number>) {
    this.steps = steps;
    this.labels = labels;
    this.landings = steps.map(() => undefined);
    for (let index = steps.length - 1; index >= 0; index--) {
      const { build, jump } = steps[index] ?? {};
      // A jump backwards is always made, so that even an empty loop counts its turns.
      this.landings[index] = build ? index : (this.landings[jump?.index ?? index + 1] ?? index);
    }
    this.operations = steps.map((_, index) => this.link(index, false));
  }

  tracedOperation(index: number): Operation {
    this.traced[index] ??= this.link(index, true);
    return this.traced[index];
  }

  private link(index: number, traced: boolean): Operation {
    const { build, jump } = this.steps[index] ?? {};
    const to = (target: Target): number =>
      traced ? target.index : (this.landings[target.index] ?? target.index);
    const next = to(jump ?? { index: index + 1 });
    return build?.({ traced, next, following: index + 1, to }) ?? (() => next);
  }
}
