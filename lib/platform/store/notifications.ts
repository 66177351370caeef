import { Wakeup } from '../waiting.ts';
import type { Store } from './store.ts';

const recheckMs = 5000;

export interface Watch {
  /** Returns when a topic may have changed since the last call. Throws once the signal is aborted. */
  changed(): Promise<void>;
  close(): void;
}

/**
 * Hints that something changed: the topics that any replica's scripts PUBLISH on the `changes` channel.
 * A listener must look at the store, and may be called for nothing.
 */
export class Notifications<Topic extends string> {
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

  /** Start watching before the first look at the store, so that no change falls between the two. */
  watch(topics: readonly Topic[], signal: AbortSignal): Watch {
    const wakeup = new Wakeup();
    const stopListening = this.listen(topics, wakeup.notify);
    signal.addEventListener('abort', wakeup.notify);
    return {
      changed: async () => {
        if (!signal.aborted) await wakeup.wait(recheckMs);
        signal.throwIfAborted();
      },
      close: () => {
        stopListening();
        signal.removeEventListener('abort', wakeup.notify);
      },
    };
  }

  private tell(topic: string): void {
    for (const listener of this.listeners.get(topic) ?? []) listener();
  }
}
