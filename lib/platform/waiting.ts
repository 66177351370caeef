import { setTimeout as delay } from 'node:timers/promises';

/** Waits, or returns early once the signal is aborted. */
export async function pause(durationMs: number, signal?: AbortSignal): Promise<void> {
  await delay(durationMs, undefined, { signal }).catch(() => undefined);
}

/** The wait before retry number `attempt` (from 0): 25 ms doubling to a second, with jitter. */
export function backoffMs(attempt: number): number {
  return Math.min(25 * 2 ** attempt, 1000) * (0.5 + Math.random() / 2);
}

/** Runs `work` at once and again after each pause, until the signal is aborted. A failure does not end it. */
export function repeat(
  intervalMs: number,
  signal: AbortSignal,
  work: () => Promise<unknown>,
  onError: (error: unknown) => void,
): void {
  void (async () => {
    while (!signal.aborted) {
      await work().catch(onError);
      await pause(intervalMs, signal);
    }
  })();
}

/** Wakes one waiter. A notification while nobody waits is kept, so none is missed between a check and the wait. */
export class Wakeup {
  private pending = false;
  private wake: (() => void) | undefined;

  readonly notify = (): void => {
    this.pending = true;
    this.wake?.();
  };

  async wait(timeoutMs: number): Promise<void> {
    if (!this.pending) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, timeoutMs);
        this.wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    this.wake = undefined;
    this.pending = false;
  }
}

/** Yields now, whenever the listener is called, and after `repeatMs` without a call, until the signal is aborted. */
export async function* wakings(
  listen: (listener: () => void) => () => void,
  repeatMs: number,
  signal: AbortSignal,
): AsyncGenerator<void> {
  const wakeup = new Wakeup();
  const stopListening = listen(wakeup.notify);
  signal.addEventListener('abort', wakeup.notify);
  try {
    while (!signal.aborted) {
      yield;
      await wakeup.wait(repeatMs);
    }
  } finally {
    stopListening();
    signal.removeEventListener('abort', wakeup.notify);
  }
}
