/** The grounds of tokens that have been revoked, for this service and, as a stream, for the others. */
import type { WatchRevocationsResponse } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Revocations } from '../../lib/platform/auth/revocations.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import { wakings } from '../../lib/platform/waiting.ts';
import type { SigningKeys } from './signing-keys.ts';

const repeatMs = 60_000;

export class Revoked {
  private readonly store: Store;
  private readonly revocations: Revocations;

  constructor(store: Store, revocations: Revocations) {
    this.store = store;
    this.revocations = revocations;
  }

  /** Reads them anew, and tells the streams if there are more. */
  async read(): Promise<string[]> {
    const revoked = await this.store.run((redis) =>
      redis.zrangebyscore(`${this.store.prefix}revoked`, '-inf', '+inf'),
    );
    this.revocations.replace(revoked);
    return revoked;
  }

  async *watch(
    keys: SigningKeys,
    service: string,
    signal: AbortSignal,
  ): AsyncGenerator<WatchRevocationsResponse> {
    const listen = (wake: () => void): (() => void) => {
      const stops = [this.revocations.listen(wake), keys.listen(wake)];
      return () => {
        for (const stop of stops) stop();
      };
    };
    for await (const _ of wakings(listen, repeatMs, signal))
      yield { revoked: await this.read(), keys: keys.verifying(service) };
  }
}
