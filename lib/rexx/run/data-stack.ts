/** The data stack: lines that PUSH and QUEUE leave for PULL, in buffers, in stacks. */
import type { Memory } from './memory.ts';
import { entryBytes } from './tails.ts';

/** Taken from the front, and added to at either end. */
class LineBuffer {
  /** The first line is the last of `front`, or else the first of `back`. */
  private front: string[] = [];
  private back: string[] = [];
  bytes = entryBytes;

  get length(): number {
    return this.front.length + this.back.length;
  }

  add(line: string, first: boolean): void {
    (first ? this.front : this.back).push(line);
    this.bytes += entryBytes + line.length;
  }

  take(): string | undefined {
    if (this.front.length === 0) [this.front, this.back] = [this.back.reverse(), this.front];
    const line = this.front.pop();
    if (line !== undefined) this.bytes -= entryBytes + line.length;
    return line;
  }
}

export class DataStack {
  private readonly memory: Memory;
  /** Those that NEWSTACK has hidden. */
  private readonly hidden: LineBuffer[][] = [];
  private buffers = [new LineBuffer()];

  constructor(memory: Memory) {
    this.memory = memory;
  }

  get length(): number {
    return this.buffers.reduce((count, buffer) => count + buffer.length, 0);
  }

  get bytes(): number {
    return [...this.hidden, this.buffers].flat().reduce((total, { bytes }) => total + bytes, 0);
  }

  add(line: string, first: boolean): void {
    this.buffers.at(-1)?.add(line, first);
    this.memory.grow(entryBytes + line.length);
  }

  /** To read past a buffer's end drops the buffer. */
  take(): string | undefined {
    for (;;) {
      const line = this.buffers.at(-1)?.take();
      if (line !== undefined || this.buffers.length === 1) return line;
      this.buffers.pop();
    }
  }

  /** Each takes its operand, if any, and gives RC. */
  readonly commands: Readonly<Record<string, (operand: string | undefined) => number>> = {
    MAKEBUF: () => {
      this.memory.grow(entryBytes);
      return this.buffers.push(new LineBuffer()) - 1;
    },
    DROPBUF: (operand = String(this.buffers.length - 1)) => {
      if (!/^\d+$/.test(operand)) return 1;
      if (Number(operand) >= this.buffers.length) return 2;
      this.buffers = Number(operand) === 0 ? [new LineBuffer()] : this.buffers.slice(0, Number(operand));
      return 0;
    },
    DESBUF: () => {
      this.buffers = [new LineBuffer()];
      return 0;
    },
    QBUF: () => this.buffers.length - 1,
    QELEM: () => (this.buffers.length > 1 ? (this.buffers.at(-1)?.length ?? 0) : 0),
    NEWSTACK: () => {
      this.hidden.push(this.buffers);
      this.buffers = [new LineBuffer()];
      this.memory.grow(entryBytes);
      return 0;
    },
    DELSTACK: () => {
      this.buffers = this.hidden.pop() ?? [new LineBuffer()];
      return 0;
    },
    QSTACK: () => this.hidden.length + 1,
  };
}
