// A run as its worker sees it, whether its job control is in this process or in a job host.
import type { Report } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Failure } from '../job/run.ts';

/** Plain data, so that it can be passed on to a job host. */
export type Order =
  /** The spool has stored this report. */
  | { kind: 'answered'; sequence: number }
  | { kind: 'lease'; deadlineMs: number }
  | { kind: 'stop'; cause: Failure }
  /** An operator's CANCEL, which ends only the `// JOB` that is running. */
  | { kind: 'cancel-job'; cause: Failure; sequence: number }
  /** Stop if a wait for an operator lasts so long. */
  | { kind: 'limit-pauses'; cause: Failure; waitMs: number }
  | { kind: 'message'; text: string }
  /** The spool no longer listens: stop at once, and report nothing more. */
  | { kind: 'abandon' };

export interface ActiveRun {
  /** What to send again after a reconnect. */
  readonly unanswered: Report | undefined;
  /** Resolves when nothing of the run is left running. Its last reports may still be queued. */
  start(): Promise<void>;
  obey(order: Order): void;
}
