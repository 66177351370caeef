// What runs a step's program. registry.ts lists the executors, and conformance.test.ts holds each to this contract.

/** What an ended step used. */
export interface Usage {
  durationMs: number;
  cpuUs: number;
  peakStorageBytes: number;
  ioBlocks: number;
}

/** What a running step has used so far. */
export interface Reading {
  cpuUs: number;
  storageBytes: number;
  ioBlocks: number;
}

export type LaunchResult =
  /** With `wasStopped`, it was asked to stop first, so even a code of 0 does not say that its work is done. */
  | { kind: 'exited'; code: number; usage: Usage; wasStopped?: true }
  | { kind: 'signalled'; signal: string; usage: Usage }
  /** `failedCall` is the stage of the start that failed, such as `directory` or `exec`. */
  | { kind: 'not-started'; cause: string; failedCall?: string }
  /** It was ended because its partition could no longer answer for it. */
  | { kind: 'lost'; cause: string };

/** Runs one step at a time, for one partition. */
export interface Executor<Task> {
  /** Resolves when the step's output is delivered and nothing of the step is left running. */
  start(task: Task): Promise<LaunchResult>;
  /** Asks the running step to stop, and ends it by force after `graceMs`. Of several calls, the earliest end counts. */
  stop(graceMs: number): void;
  /** Undefined while no step runs. Storage is exact only when it is above `storageBytesOfNote`. */
  usage(storageBytesOfNote: number): Reading | undefined;
  /** No step runs past `deadlineMs` on the monotonic clock, whatever its grace period. */
  extendLease(deadlineMs: number): void;
}

export const leaseLapsed: LaunchResult = { kind: 'lost', cause: 'its partition could not renew its lease' };
