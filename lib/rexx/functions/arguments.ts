/** The arguments of one call of a built-in function. Each is checked as it is asked for; one without a default is required. */
import { upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { add } from '../numbers/arithmetic.ts';
import { countOf, type Numeric, numberOf, textOf, type Value } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';

/** The most arguments that it takes, and what it does. */
export type BuiltIn<Result = Value> = readonly [argumentsMax: number, call: (given: Arguments) => Result];
export type Table<Result = Value> = Readonly<Record<string, BuiltIn<Result>>>;

export class Arguments {
  declare readonly frame: Frame;
  declare readonly name: string;
  declare readonly values: readonly (Value | undefined)[];

  constructor(frame: Frame, name: string, values: readonly (Value | undefined)[]) {
    this.frame = frame;
    this.name = name;
    this.values = values;
  }

  has(index: number): boolean {
    return this.values[index] !== undefined;
  }

  refuse(code: string, index: number, wanted: string): never {
    throw new RexxError(
      code,
      `Argument ${index + 1} of ${this.name} is ${quoted(this.values[index] ?? '')}. Give ${wanted}.`,
    );
  }

  value(index: number, fallback?: Value): Value {
    const value = this.values[index] ?? fallback;
    if (value !== undefined) return value;
    throw new RexxError(
      index < this.values.length ? '40.5' : '40.3',
      `${this.name} needs argument ${index + 1}. Add it.`,
    );
  }

  text(index: number, fallback?: string): string {
    const value = this.values[index];
    return typeof value === 'string' ? value : textOf(this.value(index, fallback));
  }

  /** Rounded to NUMERIC DIGITS. */
  number(index: number): Numeric {
    const number = numberOf(this.value(index)) ?? this.refuse('40.11', index, 'a number');
    return add(number, 0, this.frame);
  }

  whole(index: number, least: number, fallback?: number): number {
    const value = this.values[index];
    if (typeof value === 'number' && value >= least && value < 1e9) return value;
    if (value === undefined && fallback !== undefined) return fallback;
    const count =
      countOf(this.value(index), this.frame.precision) ?? this.refuse('40.12', index, 'a whole number');
    return count >= least ? count : this.refuse(least > 0 ? '40.14' : '40.13', index, `${least} or more`);
  }

  /** From 1. */
  position(index: number, fallback?: number): number {
    return this.whole(index, 1, fallback);
  }

  /** Of a string that is about to be made. */
  length(index: number, fallback?: number): number {
    return this.fits(this.whole(index, 0, fallback));
  }

  fits(length: number): number {
    return this.frame.machine.memory.requireString(length);
  }

  character(index: number, fallback = ' '): string {
    if (index >= this.values.length) return fallback;
    const text = this.text(index, fallback);
    return text.length === 1 ? text : this.refuse('40.23', index, 'one character');
  }

  /** Only an option's first letter counts. */
  option(index: number, letters: string, fallback?: string): string {
    if (fallback !== undefined && !this.has(index)) return fallback;
    const letter = upper(this.text(index).charAt(0));
    return letter !== '' && letters.includes(letter)
      ? letter
      : this.refuse('40.28', index, `a word that starts with one of ${letters}`);
  }
}
