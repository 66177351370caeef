import { readFileSync } from 'node:fs';

/** The resident memory of a process, or 0 if it has gone or the machine has no /proc. */
export function residentBytesOf(pid: number): number {
  try {
    return Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0) * 1024;
  } catch {
    return 0;
  }
}
