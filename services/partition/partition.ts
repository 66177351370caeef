import type { Log } from '../../lib/platform/log.ts';
import type { ConsoleLink } from './console-link.ts';
import type { Launcher } from './launcher/launcher.ts';
import type { WallClock } from './wall-clock.ts';

/** What the partitions of one process share. */
export interface Surroundings {
  system: string;
  programDirectories: readonly string[];
  /** The parent of the jobs' directories. */
  workDirectory: string;
  /** The PATH of steps. */
  searchPath: string;
  console: ConsoleLink;
  clock: WallClock;
  log: Log;
}

/** A partition: a place where one job runs at a time. */
export interface Partition {
  name: string;
  /** The job classes that it serves, in order. */
  classes: string;
  launcher: Launcher;
}

/** The reply id of POWER's own messages, 1Q47I and 1Q34I among them. */
export const powerReplyId = 1;

/** BG is 0 and F1 to FB are 1 to 11, as on VSE. Other names share the id after those. */
export function replyIdOf(partition: string): number {
  if (partition === 'BG') return 0;
  return /^F[1-9AB]$/.test(partition) ? Number.parseInt(partition.charAt(1), 16) : 12;
}
