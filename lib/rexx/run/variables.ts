/** Variables, and the pools that hold them. */

import { isConstant, isSymbol, upper } from '../bytes.ts';
import { quoted, RexxError } from '../errors.ts';
import { textOf, type Value } from '../numbers/decimal.ts';
import type { Frame } from './frame.ts';
import { entryBytes, sizeOf, type Tail, Tails, tailOf } from './tails.ts';

/** A simple variable, or a stem with its default value. */
export class Cell {
  declare value: Value | undefined;
  declare tails: Tails | undefined;
  /** The stems, in callers' pools, of tails that were exposed one by one. */
  declare exposed: Map<Tail, Cell> | undefined;

  constructor() {
    this.value = undefined;
    this.tails = undefined;
    this.exposed = undefined;
  }

  /** Gives the bytes that it may have added. */
  setTail(tail: Tail, value: Value | null): number {
    this.tails ??= new Tails();
    return this.tails.set(tail, value);
  }
}

/** One generation of variables. Those that the program spells out have a numbered slot. */
export class Pool {
  declare readonly slots: (Cell | undefined)[];
  declare others: Map<string, Cell> | undefined;

  constructor(symbols: Symbols) {
    this.slots = new Array(symbols.count);
    this.others = undefined;
  }
}

export class Variable {
  /** For a compound variable, that of its stem, with the dot. */
  readonly name: string;
  readonly slot: number;
  readonly parts: readonly (Tail | Variable)[] | undefined;
  /** Neither a stem nor compound, and with a slot. */
  private readonly isPlain: boolean;

  constructor(name: string, slot: number, parts?: readonly (Tail | Variable)[]) {
    this.name = name;
    this.slot = slot;
    this.parts = parts;
    this.isPlain = slot >= 0 && !name.endsWith('.');
  }

  /** Its value, or undefined if it has none. */
  peek(pool: Pool): Value | undefined {
    const cell = this.find(pool);
    if (!this.parts || !cell) return cell?.value;
    const tail = this.tail(pool);
    const stem = cell.exposed?.get(tail) ?? cell;
    const value = stem.tails?.get(tail);
    return value === undefined ? stem.value : (value ?? undefined);
  }

  read(frame: Frame): Value {
    return (
      (this.isPlain ? frame.pool.slots[this.slot]?.value : this.peek(frame.pool)) ??
      frame.noValue(this.derivedName(frame.pool))
    );
  }

  derivedName(pool: Pool): string {
    return this.parts ? this.name + this.tail(pool) : this.name;
  }

  /** Without a value, drops it. */
  set(frame: Frame, value: Value | undefined): void {
    const cell = this.isPlain ? frame.pool.slots[this.slot] : undefined;
    if (cell && (typeof value !== 'string' || value.length <= entryBytes)) cell.value = value;
    else this.setAny(frame, value);
  }

  private setAny(frame: Frame, value: Value | undefined): void {
    const cell = this.cell(frame.pool);
    if (this.parts) {
      const tail = this.tail(frame.pool);
      const stem = cell.exposed?.get(tail) ?? cell;
      if (value === undefined && stem.value === undefined) stem.tails?.delete(tail);
      else frame.machine.memory.grow(stem.setTail(tail, value ?? null));
      return;
    }

    const old = cell.value;
    cell.value = value;
    if (cell.tails) cell.tails = undefined;
    if (cell.exposed) for (const [tail, stem] of cell.exposed) stem.setTail(tail, value ?? null);
    if (typeof value === 'string' && value.length > entryBytes)
      frame.machine.memory.grow(Math.max(value.length - sizeOf(old), 0));
  }

  expose(from: Pool, to: Pool): void {
    const original = this.cell(from);
    if (!this.parts) {
      this.put(to, original);
      return;
    }
    const [stem, tail] = [this.cell(to), this.tail(to)];
    if (stem === original) return;
    stem.exposed ??= new Map();
    stem.exposed.set(tail, original.exposed?.get(tail) ?? original);
  }

  private find(pool: Pool): Cell | undefined {
    return this.slot >= 0 ? pool.slots[this.slot] : pool.others?.get(this.name);
  }

  private cell(pool: Pool): Cell {
    return this.find(pool) ?? this.put(pool, new Cell());
  }

  private put(pool: Pool, cell: Cell): Cell {
    if (this.slot >= 0) pool.slots[this.slot] = cell;
    else pool.others = (pool.others ?? new Map()).set(this.name, cell);
    return cell;
  }

  private tail(pool: Pool): Tail {
    const { parts = [] } = this;
    if (parts.length === 1) return tailOf(this.part(pool, 0));
    let tail = textOf(this.part(pool, 0));
    for (let index = 1; index < parts.length; index++) tail += `.${textOf(this.part(pool, index))}`;
    return tail;
  }

  private part(pool: Pool, index: number): Value {
    const part = this.parts?.[index] ?? '';
    return typeof part === 'object' ? (part.find(pool)?.value ?? part.name) : part;
  }
}

/** A program's names. Those that turn up only as it runs get no slot, so that a cached program never grows. */
export class Symbols {
  private readonly slots = new Map<string, number>();
  private closed = false;

  get count(): number {
    return this.slots.size;
  }

  close(): void {
    this.closed = true;
  }

  /** `symbol` is in upper case. */
  variable(symbol: string): Variable {
    const stemEnd = symbol.indexOf('.') + 1 || symbol.length;
    const name = symbol.slice(0, stemEnd);
    if (!this.closed && !this.slots.has(name)) this.slots.set(name, this.slots.size);

    const partOf = (part: string): Tail | Variable =>
      part === '' || isConstant(part) ? tailOf(part) : this.variable(part);
    const parts = stemEnd < symbol.length ? symbol.slice(stemEnd).split('.').map(partOf) : undefined;
    return new Variable(name, this.slots.get(name) ?? -1, parts);
  }
}

/** The variable that a value names. */
export function variableNamed(frame: Frame, name: string): Variable {
  if (!isSymbol(name) || isConstant(name))
    throw new RexxError(
      isSymbol(name) ? '31.1' : '20.1',
      `${quoted(name)} is not a variable's name. Start it with a letter, and use no blanks or operators.`,
    );
  // It may be a new one.
  frame.machine.memory.grow(entryBytes + name.length);
  return frame.program.symbols.variable(upper(name));
}

/** The variables `prefix1`, `prefix2` and so on, with their count in `prefix0`. */
export class NumberedVariables {
  private readonly frame: Frame;
  private readonly prefix: string;

  constructor(frame: Frame, prefix: string) {
    this.frame = frame;
    this.prefix = prefix;
  }

  get(index: number): Value | undefined {
    return variableNamed(this.frame, this.prefix + index).peek(this.frame.pool);
  }

  set(index: number, value: Value): void {
    variableNamed(this.frame, this.prefix + index).set(this.frame, value);
  }

  /** Stores the lines after the first `kept`. */
  fill(lines: readonly string[], kept = 0): void {
    for (const [index, line] of lines.entries()) this.set(kept + index + 1, line);
    this.set(0, kept + lines.length);
  }
}
