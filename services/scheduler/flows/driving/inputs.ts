import type { Fact } from '../engine/advance.ts';

/** What can be waiting for a run's next turn. */
export type Input =
  | Fact
  /** The spool must be asked about this job, since an event about it does not say enough. */
  | { kind: 'look'; key: string; job: number }
  /** A timer is due, or something that the run waits for may have come. `version` is that of the stored run. */
  | { kind: 'due'; version: number };

export const isFact = (input: Input): input is Fact => input.kind !== 'look' && input.kind !== 'due';
