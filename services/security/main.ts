import { z } from 'zod';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../../lib/platform/auth/token-source.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { Notifications } from '../../lib/platform/store/notifications.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { Attempts } from './attempts.ts';
import { Audit, auditRow, deliverAudit } from './audit/audit.ts';
import { eventDelivery, eventRow } from './audit/events.ts';
import { ApiKeys } from './keys/api-keys.ts';
import { Logins } from './logins.ts';
import { Profiles } from './profiles/profiles.ts';
import { Revoked } from './revoked.ts';
import { securityHandlers } from './rpc.ts';
import { secretHandlers } from './secrets/rpc.ts';
import { Sealing } from './secrets/sealing.ts';
import { Secrets } from './secrets/secrets.ts';
import { SigningKeys, serviceKeyHashesSetting } from './signing-keys.ts';
import type { Site } from './site-settings.ts';
import { Users } from './users/users.ts';

const storeFormat = 1;

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('security', readSite, async (service) => {
    const { environment, clock, site, log } = service;
    const signingKeys = new SigningKeys(environment);
    const serviceKeyHashes = environment.read('OPSFRAME_SERVICE_KEY_HASHES', serviceKeyHashesSetting);
    const store = await service.openStore(storeFormat);

    const profiles = new Profiles(store);
    const users = new Users(store, clock, profiles);
    const keys = new ApiKeys(store, clock, signingKeys);
    const audit = new Audit(store);
    const revoked = new Revoked(store, service.revocations);
    const { tokenLifetimeMs } = site;
    const logins = new Logins({
      users,
      keys,
      profiles,
      audit,
      signingKeys,
      serviceKeyHashes,
      tokenLifetimeMs,
      clock,
    });

    const password = (): string => environment.read('OPSFRAME_ADMIN_PASSWORD', z.string().min(8));
    if (await service.patiently('Redis', () => users.createFirst(password)))
      log.info('made the first administrator');
    await service.patiently('Redis', () => revoked.read());

    const tokens = new RenewingToken(async () => {
      const { token, expiresAt } = await logins.issue({ kind: 'service', name: 'security', rights: [] });
      return { token, expireTime: new Date(expiresAt) };
    }, clock);
    service.adopt(
      { publicKeys: signingKeys.verifying('security').publicKeys, tokens, jobTokens: undefined },
      (call) => audit.refused(call),
    );

    signingKeys.listen(() => service.trust(signingKeys.verifying('security')));
    service.every(2000, 'reading the signing keys', async () => signingKeys.reread());

    const console = service.connect(ConsoleServiceService, 'console');
    const relay = new Relay(store, 'audit', auditRow, (rows) => deliverAudit(console, rows), log);
    service.onClose(() => relay.close());
    const publish = eventDelivery(service.busOnDemand(), site.eventBytesMax);
    const events = new Relay(store, 'events', eventRow, publish, log);
    service.onClose(() => events.close());
    const notifications = new Notifications(store);
    notifications.listen(['audit'], relay.wake);
    notifications.listen(['audit'], events.wake);
    // If Redis is away, the listener is called again when it is back.
    notifications.listen(['revoked'], () => void revoked.read().catch(() => undefined));

    const secrets = new Secrets({ store, clock, users, audit, sealing: new Sealing(environment) });
    service.serve(SecretServiceService, secretHandlers(secrets));
    service.serve(
      SecurityServiceService,
      securityHandlers({
        users,
        keys,
        profiles,
        logins,
        audit,
        revoked,
        signingKeys,
        attempts: new Attempts(clock),
        verify: (token) => service.verify(token),
      }),
    );
  });
}
