import { Wakeup } from './waiting.ts';

const intervalMs = 100;
const burstMax = 20;

/**
 * A delivery costs more than the hundred messages in it. So a quiet sender delivers at once, and one that stays busy
 * gathers its messages for ten deliveries a second.
 */
export class Pace {
  private readonly wakeup = new Wakeup();
  private readonly now: () => number;
  /** When the deliveries so far would be over, had each taken its interval. */
  private spentUntil = 0;

  constructor(now = (): number => performance.now()) {
    this.now = now;
  }

  /** Lets the next delivery go at once, since somebody waits for it. */
  readonly hurry = this.wakeup.notify;

  /** Counts a delivery, and gives how long it is to wait. */
  take(): number {
    const now = this.now();
    const waitMs = Math.min(Math.max(this.spentUntil - now - (burstMax - 1) * intervalMs, 0), intervalMs);
    this.spentUntil = Math.min(
      Math.max(this.spentUntil, now) + intervalMs,
      now + waitMs + burstMax * intervalMs,
    );
    return waitMs;
  }

  async turn(): Promise<void> {
    const waitMs = this.take();
    if (waitMs > 0) await this.wakeup.wait(waitMs);
  }
}
