import type { Store } from '../../../lib/platform/store/store.ts';

/** What the scripts of any replica PUBLISH. `cancel` names a worker; `ended` and `progress` name a job. */
export type Topic = 'ready' | 'notice' | `cancel:${string}` | `ended:${number}` | `progress:${number}`;

/** Hints that something changed. A listener must look at the store, and may be called for nothing. */
export class Notifications {
  private readonly listeners = new Map<string, Set<() => void>>();

  constructor(store: Store) {
    store.subscribe(
      'changes',
      (topic) => this.tell(topic),
      () => {
        for (const topic of [...this.listeners.keys()]) this.tell(topic);
      },
    );
  }

  /** Returns how to stop listening. */
  listen(topics: readonly Topic[], listener: () => void): () => void {
    for (const topic of topics) {
      this.listeners.set(topic, (this.listeners.get(topic) ?? new Set()).add(listener));
    }
    return () => {
      for (const topic of topics) {
        const listeners = this.listeners.get(topic);
        listeners?.delete(listener);
        if (listeners?.size === 0) this.listeners.delete(topic);
      }
    };
  }

  private tell(topic: string): void {
    for (const listener of this.listeners.get(topic) ?? []) listener();
  }
}
