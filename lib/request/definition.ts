/** A scheduler request as its owner writes it. */
import { type Schedule, ScheduleError } from '../calendar/index.ts';

export const commandLengthMax = 8192;
export const storedDeckBytesMax = 1024 * 1024;
/** In one CANCEL, TRANSFER or apply. */
export const changedRequestsMax = 1000;

export type Work =
  | { kind: 'command'; line: string }
  /** `text` is left out where only the digest is needed, to tell whether the deck has changed. */
  | { kind: 'deck'; digest: string; text?: string }
  | { kind: 'kept'; name: string; number?: number }
  /** LIBRARY.SUBLIB.MEMBER[.TYPE] */
  | { kind: 'member'; reference: string }
  | { kind: 'exec'; name: string; parameters: string[] };

/** Limits that the partition enforces. */
export const limitNames = ['cpu', 'sio', 'uio', 'storage', 'timeout'] as const;

/** The options that go into each run's job specification. */
export interface JobOptions {
  title?: string;
  label?: Record<string, string>;
  env?: Record<string, string>;
  /** These two give the secret's name by the variable. */
  secret?: Record<string, string>;
  secretfile?: Record<string, string>;
  workdir?: string;
  date?: string;
  jobclass?: string;
  priority?: number;
  pool?: string;
  grace?: number;
}

/** Each field is the option of that name. Durations are seconds. */
export interface RunOptions extends JobOptions {
  within?: number | '*';
  class?: string;
  release?: string;
  cpu?: number;
  sio?: number;
  uio?: number;
  /** Bytes. */
  storage?: number;
  log?: 'EXCEPT' | 'LOG' | 'NOLOG';
  spool?: string;
  monitor?: boolean;
  logoff?: boolean;
  console?: boolean;
  consto?: string;
  dump?: 'CP' | 'VM' | 'N';
  dumpto?: string;
  sysname?: string;
  after?: string[];
  maxrc?: number;
  catchup?: 'NONE' | 'LAST' | 'ALL';
  retry?: number;
  timeout?: number;
  /** A time after the slot, or with `clock` the next such time of day. */
  deadline?: { seconds: number; clock: boolean };
}

export interface Definition {
  name: string;
  work: Work;
  schedule: Schedule;
  options: RunOptions;
}

export function checkedName(given: string, what: string): string {
  const name = given.toUpperCase();
  if (/^[A-Z0-9$#@_-]{1,8}$/.test(name)) return name;
  throw new ScheduleError(`"${given.slice(0, 40)}" is not ${what}: use 1 to 8 letters, digits or $#@_-`);
}

/** A copy without the fields that are undefined, as JSON would make it. */
export function defined<T extends object>(value: T): T {
  return JSON.parse(JSON.stringify(value));
}
