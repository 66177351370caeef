import type { Clock } from '../clock.ts';
import { isRefusal } from '../refusal.ts';

export interface TokenSource {
  token(): Promise<string>;
  /** Told that a service refused the token. Returns whether another can be had. */
  discard(token: string): boolean;
}

export interface Grant {
  readonly token: string;
  readonly expireTime: Date | undefined;
}

export function fixedToken(token: string): TokenSource {
  return { token: async () => token, discard: () => false };
}

/**
 * Logs in when needed. It renews in the background from half of a token's life, so a short outage of the
 * security service stops no caller.
 */
export class RenewingToken implements TokenSource {
  private readonly login: () => Promise<Grant>;
  private readonly clock: Clock;
  private held: { token: string; renewAt: number; usableUntil: number } | undefined;
  private renewal: Promise<string> | undefined;

  constructor(login: () => Promise<Grant>, clock: Clock, first?: Grant) {
    this.login = login;
    this.clock = clock;
    if (first) this.hold(first);
  }

  async token(): Promise<string> {
    const now = this.clock.now();
    const held = this.held;
    if (!held || now >= held.usableUntil) return this.renew();

    if (now >= held.renewAt) {
      this.renew().catch((error: unknown) => {
        if (isRefusal(error, 'UNAUTHENTICATED')) this.discard(held.token);
      });
    }
    return held.token;
  }

  discard(token: string): boolean {
    if (this.held?.token === token) this.held = undefined;
    return true;
  }

  private renew(): Promise<string> {
    this.renewal ??= this.login()
      .then((grant) => this.hold(grant))
      .finally(() => {
        this.renewal = undefined;
      });
    return this.renewal;
  }

  private hold({ token, expireTime }: Grant): string {
    const now = this.clock.now();
    const lifeMs = (expireTime?.getTime() ?? now) - now;
    this.held = { token, renewAt: now + lifeMs / 2, usableUntil: now + lifeMs * 0.95 };
    return token;
  }
}
