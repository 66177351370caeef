import { z } from 'zod';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../../lib/platform/auth/token-source.ts';
import { runService } from '../../lib/platform/service.ts';
import { ApiKeys } from './keys/api-keys.ts';
import { Logins } from './logins.ts';
import { securityHandlers } from './rpc.ts';
import { serviceKeyHashesSetting, signingKeySetting } from './secrets.ts';
import { Users } from './users/users.ts';

const storeFormat = 1;

export function main(): Promise<void> {
  return runService('security', async (service) => {
    const { environment, clock, site, log } = service;
    const signingKey = environment.read('OPSFRAME_SIGNING_KEY', signingKeySetting);
    const serviceKeyHashes = environment.read('OPSFRAME_SERVICE_KEY_HASHES', serviceKeyHashesSetting);
    const store = await service.openStore(storeFormat);

    const users = new Users(store, clock);
    const keys = new ApiKeys(store, clock, signingKey);
    const logins = new Logins(users, keys, {
      signingKey,
      serviceKeyHashes,
      tokenLifetimeMs: site.tokenLifetimeMs,
      clock,
    });

    const password = (): string => environment.read('OPSFRAME_ADMIN_PASSWORD', z.string().min(8));
    if (await service.patiently('Redis', () => users.createFirst(password)))
      log.info('made the first administrator');

    const ownTokens = new RenewingToken(async () => {
      const { token, expiresAt } = await logins.issue({ kind: 'service', name: 'security', rights: [] });
      return { token, expireTime: new Date(expiresAt) };
    }, clock);
    service.adopt({ publicKey: signingKey.publicKeyPem, tokens: ownTokens, jobTokens: undefined });
    service.serve(SecurityServiceService, securityHandlers(users, keys, logins));
  });
}
