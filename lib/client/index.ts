/** The package's typed client, `opsframe/client`. docs/guides/api.md shows its use. */

import { Interface, SecurityServiceService } from '../contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../platform/auth/token-source.ts';
import { systemClock } from '../platform/clock.ts';
import { type Client, connect } from '../platform/rpc/client.ts';
import type { Definition } from '../platform/rpc/definition.ts';

export { hasReason, isRefusal, Refusal } from '../platform/refusal.ts';
export type { CallOptions, Client } from '../platform/rpc/client.ts';
export { JobRunner } from './job-runner.ts';

export interface Connection {
  /** `definition` comes from `opsframe/contracts/...`, and `address` is `host:port`. */
  to<D extends Definition>(definition: D, address: string): Client<D>;
  close(): void;
}

/** Logs in at the first call, and again before each token expires. */
export function withApiKey(securityAddress: string, apiKey: string): Connection {
  const security = connect(SecurityServiceService, securityAddress);
  const clients: { close(): void }[] = [security];
  const login = { credential: { $case: 'apiKey', value: apiKey }, interface: Interface.API } as const;
  const tokens = new RenewingToken(() => security.login(login), systemClock);
  return {
    to(definition, address) {
      const client = connect(definition, address, tokens);
      clients.push(client);
      return client;
    },
    close() {
      for (const client of clients) client.close();
    },
  };
}
