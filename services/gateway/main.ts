import { runService } from '../../lib/platform/service.ts';
import { connectBackends } from './backends.ts';
import { serveTerminals } from './tn3270/server.ts';
import { Visitors } from './visitors.ts';
import { serveWeb } from './web/server.ts';

export function main(): Promise<void> {
  return runService('gateway', async (service) => {
    await service.signIn();
    const backends = connectBackends(service);
    const gateway = { service, backends, visitors: new Visitors(service, backends.security) };
    await serveWeb(gateway);
    await serveTerminals(gateway);
  });
}
