import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { connectBackends } from './backends.ts';
import type { Site } from './site-settings.ts';
import { serveTerminals } from './tn3270/server.ts';
import { Visitors } from './visitors.ts';
import { serveWeb } from './web/server.ts';

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('gateway', readSite, async (service) => {
    await service.signIn();
    const backends = connectBackends(service);
    const gateway = { service, backends, visitors: new Visitors(service, backends.security) };
    await serveWeb(gateway);
    await serveTerminals(gateway);
  });
}
