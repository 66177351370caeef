// A sandbox is a child process that runs one user's execs for a service, under a real limit on its memory. The execs'
// host stays in the service, and is called through these functions.
import type { Place } from '../../rexx/errors.ts';
import type { Channel, FileOptions, Files, Host, Limits } from '../../rexx/index.ts';

/** Each exec has a conversation of its own. */
export interface Envelope {
  readonly exec: number;
  readonly data: unknown;
}

export interface Order {
  readonly name: string;
  readonly source: string;
  readonly arguments: readonly (string | undefined)[];
  readonly limits: Partial<Limits>;
  readonly zone: string;
  /** How far the service's clock is ahead of the machine's. */
  readonly aheadMs: number;
  readonly user: string | undefined;
  readonly environment: string | undefined;
  /** The names in the host's tables. */
  readonly functions: string[];
  readonly environments: string[];
  readonly pools: string[];
  readonly hasFiles: boolean;
}

export type Ending =
  { value: string | undefined } | { error: { code: string; message: string; place: Place | undefined } };

/** What a host's function has done to its caller. The exec applies these in order, when the call returns. */
export type Effect =
  | { kind: 'set'; name: string; value: string | number }
  | { kind: 'set-lines'; stem: string; lines: readonly string[]; as: 'bytes' | undefined }
  | { kind: 'push' | 'queue'; line: string }
  | { kind: 'write'; lines: readonly string[]; stream: 'OUTPUT' | 'ERROR' | undefined };

export type Reply<Value> = { effects: Effect[] } & ({ value: Value } | { fault: string });

export interface Command {
  readonly text: string;
  readonly input: readonly string[] | undefined;
  readonly captures: Record<'OUTPUT' | 'ERROR', boolean>;
}

export interface Progress {
  readonly clauses: number;
  readonly busyMs: number;
  readonly heapGrowthBytes: number;
}

/** What the service can ask of an exec. */
export interface ExecSide {
  run(order: Order): Promise<Ending>;
  cancel(): void;
  /** These two read the variables of the routine that is calling its host. */
  get(name: string): Promise<string | undefined>;
  getLines(stem: string, as: 'bytes' | undefined): Promise<string[]>;
}

/** What an exec can ask of its service. */
export interface HostSide {
  progress(progress: Progress): void;
  write(bytes: string): Promise<void>;
  callFunction(name: string, values: (string | undefined)[]): Promise<Reply<string | number | undefined>>;
  command(environment: string, command: Command): Promise<Reply<number>>;
  pool(pool: string, name: string, value: string | undefined): Promise<Reply<string>>;
  load(name: string): Promise<Awaited<ReturnType<NonNullable<Host['load']>>>>;
  calling(name: string): void;
  returned(): void;
  describe(name: string): Promise<Awaited<ReturnType<Files['describe']>>>;
  open(
    name: string,
    mode: 'read' | 'write',
    options: FileOptions | undefined,
  ): Promise<{ file: number; records: Channel['records'] }>;
  size(file: number): Promise<number | undefined>;
  read(file: number, position: number): Promise<Buffer>;
  writeAt(file: number, position: number, bytes: Buffer): Promise<void>;
  truncate(file: number, size: number): Promise<void>;
  close(file: number): Promise<void>;
}
