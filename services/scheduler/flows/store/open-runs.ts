/** Keeps the runs that are under way in memory, so that one task's end does not read its whole run. */
import { Turns } from '../../../../lib/platform/turns.ts';
import type { Run } from '../engine/run.ts';
import type { FlowStore } from './store.ts';

export class OpenRuns {
  private readonly store: FlowStore;
  private readonly kept = new Map<number, Run>();
  private readonly queues = new Map<number, { turns: Turns; users: number }>();
  private isKeeping = false;

  constructor(store: FlowStore) {
    this.store = store;
  }

  /** Does one thing at a time with a run. With `version`, a kept run of another version is checked against Redis. */
  async withRun<T>(id: number, work: (run: Run | undefined) => Promise<T>, version?: number): Promise<T> {
    const queue = this.queues.get(id) ?? { turns: new Turns(), users: 0 };
    this.queues.set(id, queue);
    queue.users++;
    try {
      return await queue.turns.take(async () => {
        const kept = this.kept.get(id);
        const isCurrent =
          kept &&
          (version === undefined ||
            version === kept.version ||
            kept.version === (await this.store.head(id))?.version);
        const run = isCurrent ? kept : await this.store.run(id);
        // It is put back only by `keep`, so a run that was changed and not stored is never used again.
        this.kept.delete(id);
        return work(run);
      });
    } finally {
      if (--queue.users === 0) this.queues.delete(id);
    }
  }

  /** For a run that is as it is stored. */
  keep(run: Run): void {
    if (this.isKeeping && run.head.isAdmitted) this.kept.set(run.head.id, run);
  }

  /** The same without changes, and from Redis if another replica has changed the run. */
  read<T>(id: number, look: (run: Run | undefined) => T): Promise<T> {
    return this.withRun(
      id,
      async (run) => {
        if (run) this.keep(run);
        return look(run);
      },
      0,
    );
  }

  /** Only the replica that drives the runs keeps them. */
  setKeeping(isKeeping: boolean): void {
    this.isKeeping = isKeeping;
    this.kept.clear();
  }
}
