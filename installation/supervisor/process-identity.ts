import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { codeOf } from '../../lib/terminal/failure.ts';

/** A pid is reused; together with its start time it names one process for good. */
export interface ProcessIdentity {
  pid: number;
  started: string;
}

const pollMs = 20;
const hasProc = existsSync('/proc/self/stat');

/** Undefined when the process has ended, even if its parent has not collected it yet. */
export function identify(pid: number): ProcessIdentity | undefined {
  const started = hasProc ? startFromProc(pid) : startFromPs(pid);
  return started === undefined ? undefined : { pid, started };
}

export function isAlive(identity: ProcessIdentity): boolean {
  return identify(identity.pid)?.started === identity.started;
}

export function signal(identity: ProcessIdentity, name: NodeJS.Signals): void {
  try {
    if (isAlive(identity)) process.kill(identity.pid, name);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

/** Asks a process to stop, kills it after the grace period, and returns once it is gone. */
export async function terminate(identity: ProcessIdentity, graceMs: number): Promise<void> {
  const deadline = performance.now() + graceMs;
  signal(identity, 'SIGTERM');
  signal(identity, 'SIGCONT');

  while (isAlive(identity)) {
    if (performance.now() > deadline) signal(identity, 'SIGKILL');
    await delay(pollMs);
  }
}

function startFromProc(pid: number): string | undefined {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }

  // The command name may hold blanks and brackets, so count from its end. See proc(5).
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
  // A main thread turns zombie before the other threads have let go of the port and the files.
  if ((state === 'Z' || state === 'X') && Number(threads) <= 1) return undefined;
  return `${bootId()}/${startTicks}`;
}

function bootId(): string {
  const path = '/proc/sys/kernel/random/boot_id';
  return existsSync(path) ? readFileSync(path, 'utf8').trim() : '';
}

function startFromPs(pid: number): string | undefined {
  const { stdout } = spawnSync('/bin/ps', ['-o', 'state=,lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  return /^\s*[^Z\s]\S*\s+(.*\S)/.exec(stdout)?.[1];
}
