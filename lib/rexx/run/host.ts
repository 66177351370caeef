/** All that an exec can reach. A host gives and gets ordinary text, except in a `Channel`. */

export type Eventually<T> = T | Promise<T>;

/** What a host's function or environment can do to the exec that called it. */
export interface Caller {
  /** Aborted when the exec ends, however it does. */
  readonly signal: AbortSignal;
  /** The name is read as a symbol of the exec, so a tail's variables are replaced. */
  get(name: string): Eventually<string | undefined>;
  set(name: string, value: string | number): void;
  /** Sets `stem1` onwards, and the count in `stem0`. As `bytes`, each character is one byte. */
  setLines(stem: string, lines: readonly string[], as?: 'bytes'): void;
  getLines(stem: string, as?: 'bytes'): Eventually<string[]>;
  push(line: string): void;
  queue(line: string): void;
}

export interface CommandCaller extends Caller {
  /** From ADDRESS ... WITH INPUT. */
  readonly input: readonly string[] | undefined;
  /** Whether the exec takes that output for itself. If not, `write` shows it as SAY would. */
  captures(stream: 'OUTPUT' | 'ERROR'): boolean;
  write(lines: readonly string[], stream?: 'OUTPUT' | 'ERROR'): void;
}

/** An argument that was left out is undefined. To throw is REXX's error 40. */
export type HostFunction = (
  values: (string | undefined)[],
  caller: Caller,
) => Eventually<string | number | undefined>;

/** Gives RC: above 0 raises ERROR, and below 0 FAILURE. To throw is REXX's error 48. */
export type Environment = (command: string, caller: CommandCaller) => Eventually<number>;

/** Variables that execs share: the third argument of VALUE. Gives the old value, and sets any new one. */
export type SharedPool = (name: string, value: string | undefined, caller: Caller) => Eventually<string>;

/** An open file. To throw raises NOTREADY. */
export interface Channel {
  /** What a line is. Default: bytes up to a line feed. VARIABLE records follow their length in four bytes. */
  readonly records?: { readonly kind: 'FIXED' | 'VARIABLE'; readonly recordBytes: number } | undefined;
  /** Undefined for a terminal or a pipe, which has no positions. */
  size(): Eventually<number | undefined>;
  /** Some bytes from there on, or none at the end. */
  read(position: number): Eventually<Buffer>;
  write(position: number, bytes: Buffer): Eventually<void>;
  truncate(size: number): Eventually<void>;
  close(): Eventually<void>;
}

/** What the options of EXECIO say about a file. */
export interface FileOptions {
  /** Of a member that is written: it is a procedure with SYSIPT data. */
  readonly hasData?: boolean | undefined;
  /** For a file whose label and catalog entry give no record format. */
  readonly records?: Channel['records'];
}

export interface Files {
  /** `write` also reads, and makes a file that is missing. */
  open(name: string, mode: 'read' | 'write', options?: FileOptions): Eventually<Channel>;
  /** Undefined if there is no such file. */
  describe(name: string): Eventually<{ name: string; size: number; changedAt?: number } | undefined>;
}

export interface Host {
  /** Milliseconds since 1970, with any fraction. */
  now(): number;
  /** How far the local clock is ahead of UTC at that instant. */
  offsetMs(instant: number): number;
  /** The default output stream. Each character is one byte. */
  write(bytes: string): Eventually<void>;
  /** TRACE and the STDERR stream. Default: `write`. */
  writeError?(bytes: string): Eventually<void>;
  /** More of the default input stream, or none at its end. */
  read?(): Eventually<Buffer>;
  /** Someone types that input, so TRACE ? may pause. */
  readonly interactive?: boolean;
  readonly user?: string;
  readonly files?: Files;
  /** These three are by name, in upper case. */
  readonly functions?: Readonly<Record<string, HostFunction>>;
  readonly environments?: Readonly<Record<string, Environment>>;
  readonly pools?: Readonly<Record<string, SharedPool>>;
  /** The first ADDRESS. Default: VSE. */
  readonly environment?: string;
  /** Told that an external routine starts. Gives what to call when it returns. */
  calling?(name: string): (() => void) | undefined;
  /** The source of an external routine, or undefined. */
  load?(name: string): Eventually<{ name: string; source: string } | undefined>;
}

export interface Limits {
  /** A call inside an expression, and each turn of a loop, count as clauses too. */
  readonly clausesMax: number;
  readonly timeMsMax: number;
  /** Time spent computing, as opposed to waiting. */
  readonly busyMsMax: number;
  readonly memoryBytesMax: number;
  /** Of calls and of INTERPRET. */
  readonly depthMax: number;
  readonly digitsMax: number;
}

export const defaultLimits: Limits = {
  clausesMax: Number.POSITIVE_INFINITY,
  timeMsMax: Number.POSITIVE_INFINITY,
  busyMsMax: Number.POSITIVE_INFINITY,
  memoryBytesMax: 128 * 1024 * 1024,
  depthMax: 10_000,
  digitsMax: 10_000,
};

/** A name such as `constructor` is not one of a table's. */
export function entryOf<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}
