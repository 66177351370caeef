// The executors of one partition. A new kind is a folder beside this file, a row here, and a row in conformance.test.ts.
import { BuiltinExecutor } from './builtin/builtin-executor.ts';
import { ProcessExecutor, type ProcessSettings } from './process/process-executor.ts';

export interface Executors {
  /** Linux programs: scripts, phases and host commands. */
  readonly process: ProcessExecutor;
  /** Our own programs: REXX and the utilities. One of them may start a process in turn. */
  readonly builtin: BuiltinExecutor;
}

export function createExecutors(settings: ProcessSettings): Executors {
  return { process: new ProcessExecutor(settings), builtin: new BuiltinExecutor() };
}

export function stopAll(executors: Executors, graceMs: number): void {
  for (const executor of Object.values(executors)) executor.stop(graceMs);
}

export function extendAll(executors: Executors, deadlineMs: number): void {
  for (const executor of Object.values(executors)) executor.extendLease(deadlineMs);
}
