import type { Clock } from '../../lib/platform/clock.ts';
import { isRefusal, Refusal } from '../../lib/platform/refusal.ts';

const wrongLoginsMax = 100;
const windowMs = 60_000;

/** Limits guessing from one address, across users and keys. Each replica counts for itself. */
export class Attempts {
  private readonly clock: Clock;
  private counts = new Map<string, number>();
  private since = 0;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  async limited<T>(address: string, login: () => Promise<T>): Promise<T> {
    const now = this.clock.now();
    if (now - this.since >= windowMs) [this.counts, this.since] = [new Map(), now];

    const { counts } = this;
    if ((counts.get(address) ?? 0) >= wrongLoginsMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `Too many wrong logins have come from ${address}. Try again in a minute.`,
      );
    try {
      return await login();
    } catch (error) {
      if (isRefusal(error, 'UNAUTHENTICATED')) counts.set(address, (counts.get(address) ?? 0) + 1);
      throw error;
    }
  }
}
