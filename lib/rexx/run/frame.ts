/** One running routine, with the settings that a call saves and a return restores. */
import type { Code } from '../compile/code.ts';
import type { Program } from '../compile/program.ts';
import { type Decimal, type Numeric, Precision, type Value } from '../numbers/decimal.ts';
import type { ConditionName, Connections } from '../syntax/tree.ts';
import { type Condition, raise, type Trap } from './conditions.ts';
import type { Machine } from './machine.ts';
import { Pool } from './variables.ts';

export interface Trace {
  /** The first letter of All, Commands, Errors, Failure, Intermediates, Labels, Normal, Off or Results. */
  readonly letter: string;
  readonly interactive: boolean;
  /** Clauses must be run one by one. */
  readonly isSlow: boolean;
}

const normalTrace: Trace = { letter: 'N', interactive: false, isSlow: false };

/** An operation gives the number of the next. This one says that it has set the frame, or its place, itself. */
export const moved = -1;

export interface Loop {
  /** Tells it from another loop at the same depth. */
  readonly owner: object;
  start: Numeric;
  to: Numeric | undefined;
  by: Numeric;
  descends: boolean;
  turnsLeft: number;
}

export interface Address {
  readonly name: string;
  readonly connections: Connections;
}

/** Where a routine goes back to. */
export interface CallSite {
  readonly kind: 'COMMAND' | 'FUNCTION' | 'SUBROUTINE';
  readonly name: string;
  readonly next: number;
  deliver(caller: Frame, value: Value | undefined): void;
}

/** The code that an INTERPRET has interrupted. */
export interface Outer {
  readonly code: Code;
  readonly next: number;
  readonly line: number;
  readonly loops: (Loop | undefined)[];
  /** About what the interpreted code takes. */
  readonly bytes: number;
  readonly outer: Outer | undefined;
}

const defaultPrecision = new Precision();

export class Frame {
  declare readonly machine: Machine;
  declare readonly program: Program;
  declare readonly caller: Frame | undefined;
  declare readonly site: CallSite;
  declare readonly arguments: readonly (Value | undefined)[];
  /** The frame in which the program began, which EXIT ends. */
  declare readonly root: Frame;

  declare code: Code;
  /** The operation that is running, or is next. */
  declare index: number;
  /** Where the routine began. Only there may PROCEDURE stand. */
  declare entry: number;
  declare outer: Outer | undefined;
  declare depth: number;
  declare temporaries: Value[];
  declare loops: (Loop | undefined)[];
  declare pool: Pool;

  declare precision: Precision;
  declare traps: Readonly<Partial<Record<ConditionName, Trap>>>;
  declare condition: Condition | undefined;
  declare addresses: readonly [current: Address, previous: Address];
  declare trace: Trace;
  declare elapsedFrom: number | undefined;
  /** What DATE and TIME take for now, throughout a clause. */
  declare instant: number | undefined;

  /** Without `program`, an internal routine of the caller's. */
  constructor(
    machine: Machine,
    from: { caller: Frame; program?: undefined } | { caller: Frame | undefined; program: Program },
    site: CallSite,
    values: readonly (Value | undefined)[],
  ) {
    const same = from.program ? undefined : from.caller;
    this.machine = machine;
    this.program = from.program ? from.program : from.caller.program;
    this.caller = from.caller;
    this.site = site;
    this.arguments = values;
    this.root = same?.root ?? this;
    this.code = this.program.code;
    this.depth = (from.caller?.depth ?? 0) + 1;
    this.pool = same?.pool ?? new Pool(this.program.symbols);
    this.precision = same?.precision ?? defaultPrecision;
    this.traps = same?.traps ?? {};
    this.condition = same?.condition;
    this.addresses = same?.addresses ?? firstAddresses(from.caller?.addresses[0].name ?? machine.environment);
    this.trace = same?.trace ?? normalTrace;
    this.elapsedFrom = same?.elapsedFrom;
    this.index = 0;
    this.entry = -1;
    this.outer = undefined;
    this.temporaries = [0, 0];
    this.loops = [];
    this.instant = undefined;
  }

  /** Of the program. Interpreted code has the line of its INTERPRET. */
  get line(): number {
    return this.outer?.line ?? this.code.steps[this.index]?.clause.line ?? 0;
  }

  /** A variable without a value stands for its name. */
  noValue(name: string): string {
    raise(this, 'NOVALUE', name);
    return name;
  }

  lostDigits(operand: Decimal): void {
    if (this.traps.LOSTDIGITS) raise(this, 'LOSTDIGITS', operand.toString());
  }

  /** Leaves the innermost interpreted code. */
  leaveInterpreted(): void {
    if (!this.outer) return;
    ({ code: this.code, next: this.index, loops: this.loops } = this.outer);
    this.outer = this.outer.outer;
    this.depth--;
  }
}

function firstAddresses(name: string): Frame['addresses'] {
  const address = { name, connections: {} };
  return [address, address];
}
