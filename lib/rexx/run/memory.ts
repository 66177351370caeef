/** Keeps an exec within its memory. Growth is added up as it happens, and what is really in use is counted only near the limit. */
import { FatalError } from '../errors.ts';
import type { Frame } from './frame.ts';
import type { Machine } from './machine.ts';
import { entryBytes, sizeOf } from './tails.ts';
import type { Cell, Pool } from './variables.ts';

/** JavaScript's own strings end at twice this. */
const stringBytesMax = 256 * 1024 * 1024;
const frameBytes = 512;

export class Memory {
  readonly stringBytesMax: number;

  private readonly machine: Machine;
  private readonly bytesMax: number;
  private roomBytes: number;

  constructor(machine: Machine, bytesMax: number) {
    this.machine = machine;
    this.bytesMax = bytesMax;
    this.roomBytes = bytesMax;
    this.stringBytesMax = Math.min(Math.floor(bytesMax / 4), stringBytesMax);
  }

  grow(bytes: number): void {
    this.roomBytes -= bytes;
    if (this.roomBytes >= 0) return;

    const used = this.measure();
    this.require(used);
    // An exec that stays just under its limit must not be counted again at every clause.
    this.roomBytes = Math.max(this.bytesMax - used, this.bytesMax / 8);
  }

  /** For what is held outside variables, while one clause runs. */
  require(bytes: number): void {
    if (bytes > this.bytesMax)
      throw new FatalError(
        '5.1',
        `The exec passed its limit of ${this.bytesMax} bytes of memory. DROP what it no longer needs, or work in parts.`,
      );
  }

  /** Call it before making a string that might be long. */
  requireString(length: number): number {
    if (length <= this.stringBytesMax) return length;
    throw new FatalError(
      '5.1',
      `A string would pass the limit of ${this.stringBytesMax} bytes, a quarter of the exec's memory at most. Work in parts.`,
    );
  }

  private measure(): number {
    const pools = new Set<Pool>();
    let bytes = this.machine.stack.bytes;
    for (let frame: Frame | undefined = this.machine.frame; frame; frame = frame.caller) {
      pools.add(frame.pool);
      bytes += frameBytes;
      for (const value of [...frame.arguments, ...frame.temporaries]) bytes += sizeOf(value);
      for (let outer = frame.outer; outer; outer = outer.outer) bytes += outer.bytes;
    }

    const cells = new Set<Cell>();
    for (const { slots, others } of pools) {
      for (const cell of [...slots, ...(others?.values() ?? [])]) if (cell) cells.add(cell);
      for (const name of others?.keys() ?? []) bytes += name.length;
    }
    for (const { value, tails } of cells) bytes += entryBytes + sizeOf(value) + (tails?.bytes ?? 0);
    return bytes;
  }
}
