/** Classic REXX. `await new Exec(compile(source, name), host).run()` gives the value of EXIT. */
import { unicodeOf } from './bytes.ts';
import type { Program } from './compile/program.ts';
import { wholeOf } from './numbers/decimal.ts';
import type { Host } from './run/host.ts';
import { Machine, type RunOptions } from './run/machine.ts';

export { compile, type Program } from './compile/program.ts';
export { RexxError } from './errors.ts';
export type {
  Caller,
  Channel,
  CommandCaller,
  Environment,
  FileOptions,
  Files,
  Host,
  HostFunction,
  Limits,
  SharedPool,
} from './run/host.ts';
export type { RunOptions } from './run/machine.ts';

/** One run of a program. */
export class Exec {
  private readonly machine: Machine;

  constructor(program: Program, host: Host, options?: RunOptions) {
    this.machine = new Machine(program, host, options);
  }

  /** How many have run so far. */
  get clauses(): number {
    return this.machine.clauses;
  }

  /** How long it has computed so far. */
  get busyMs(): number {
    return this.machine.busyMs;
  }

  /** Gives the value of EXIT, or throws a RexxError. */
  run(): Promise<string | undefined> {
    return this.machine.run();
  }

  /** Empties the data stack, and gives its lines. */
  takeStack(): string[] {
    const { stack } = this.machine;
    return Array.from({ length: stack.length }, () => unicodeOf(stack.take() ?? ''));
  }

  /** Raises the HALT condition, which the exec can trap. To cancel it, abort the options' signal. */
  halt(): void {
    this.machine.halt();
  }
}

/** The whole number that an exec has ended with, or 0 for any other value. */
export function returnCodeOf(value: string | undefined): number {
  return strictReturnCodeOf(value) ?? 0;
}

/** Undefined for a value that is no whole number. No value at all is 0. */
export function strictReturnCodeOf(value: string | undefined): number | undefined {
  const whole = wholeOf(value?.trim() || 0, 15);
  return whole === undefined ? undefined : Number(whole);
}
