import type { Clock } from '../clock.ts';
import { isPassing, isRefusal, Refusal } from '../refusal.ts';
import type { Principal } from './principal.ts';

const windowMs = 10_000;
const reportsPerWindowMax = 100;

export interface RefusedCall {
  readonly user: string;
  readonly rpc: string;
  readonly cause: string;
}

export type RefusalReporter = (principal: Principal, path: string, cause: string) => void;

/** Tells the audit of calls that were denied. A caller who insists is reported once in ten seconds. */
export function refusalReporter(clock: Clock, send: (call: RefusedCall) => void): RefusalReporter {
  const told = new Set<string>();
  let windowEndsAt = 0;

  return ({ name: user }, path, cause) => {
    if (clock.now() >= windowEndsAt) {
      told.clear();
      windowEndsAt = clock.now() + windowMs;
    }
    const key = `${user} ${path} ${cause}`;
    if (user === '' || told.has(key) || told.size >= reportsPerWindowMax) return;
    told.add(key);
    send({ user, rpc: path.slice(path.lastIndexOf('/') + 1), cause });
  };
}

let ownReporter: RefusalReporter | undefined;

export function reportRefusalsTo(reporter: RefusalReporter): void {
  ownReporter = reporter;
}

/** For a command or a part of a call, whose denial becomes an answer, so that the server never sees it. */
export function auditIfDenied(principal: Principal, rpc: string, error: unknown): void {
  if (isRefusal(error, 'PERMISSION_DENIED')) ownReporter?.(principal, rpc, error.message);
}

/** The refusal that a command answers with. An outage is thrown on: it is no answer, and the caller must repeat the command. */
export function refusalToAnswer(principal: Principal, rpc: string, error: unknown): Refusal {
  if (!(error instanceof Refusal) || isPassing(error)) throw error;
  auditIfDenied(principal, rpc, error);
  return error;
}
