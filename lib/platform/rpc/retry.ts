import { Refusal, type RefusalCode } from '../refusal.ts';
import { backoffMs, pause } from '../waiting.ts';

export interface RetryOptions {
  /** How long to go on trying while the other side is unavailable. May be Infinity. */
  readonly outageMsMax: number;
  readonly signal?: AbortSignal;
  /** What counts as unavailable too. */
  readonly alsoOn?: readonly RefusalCode[];
  readonly onRetry?: (error: Error) => void;
}

/** Decides after each failure whether to try again, and waits. */
class Outage {
  private readonly options: RetryOptions;
  private began: number | undefined;
  private failedAt = 0;
  private attempts = 0;

  constructor(options: RetryOptions) {
    this.options = options;
  }

  end(): void {
    this.began = undefined;
    this.attempts = 0;
  }

  async waitOrThrow(error: unknown): Promise<void> {
    const { outageMsMax, signal, onRetry, alsoOn = [] } = this.options;
    if (!(error instanceof Refusal && ['UNAVAILABLE', ...alsoOn].includes(error.code)) || signal?.aborted)
      throw error;

    // An attempt that lasted this long was being served, so this is a new outage.
    if (performance.now() - this.failedAt > 15_000) this.end();
    this.failedAt = performance.now();
    this.began ??= this.failedAt;
    if (this.failedAt - this.began >= outageMsMax) throw error;

    onRetry?.(error);
    await pause(backoffMs(this.attempts++), signal);
    if (signal?.aborted) throw error;
  }
}

/**
 * Retries on UNAVAILABLE alone. The failed attempt may have taken effect, which is safe because every
 * mutation carries a request id that stays the same.
 */
export async function retrying<T>(attempt: () => Promise<T>, options: RetryOptions): Promise<T> {
  let outage: Outage | undefined;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      outage ??= new Outage(options);
      await outage.waitOrThrow(error);
    }
  }
}

/** Opens a stream again when it breaks. `open` must ask for what follows the last item that was taken. */
export async function* resuming<T>(open: () => AsyncIterable<T>, options: RetryOptions): AsyncGenerator<T> {
  const outage = new Outage(options);
  for (;;) {
    try {
      for await (const item of open()) {
        outage.end();
        yield item;
      }
      return;
    } catch (error) {
      await outage.waitOrThrow(error);
    }
  }
}
