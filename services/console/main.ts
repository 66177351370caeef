import { dataSpaceOf } from '../../lib/console-log/data-space.ts';
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { GlobalServiceService } from '../../lib/contracts/gen/opsframe/console/v1/globals.ts';
import { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { MailServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { ProcessServiceService } from '../../lib/contracts/gen/opsframe/process/v1/process.ts';
import { SchedulerServiceService } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { automationHandlers } from './automation-rpc.ts';
import { Owner, ownerDefinitions } from './commands/owners.ts';
import { Delegates } from './delegates.ts';
import { Syslog } from './feed/syslog.ts';
import { globalHandlers } from './globals/globals.ts';
import { consoleMetrics } from './metrics.ts';
import { createConsole } from './parts.ts';
import { consoleHandlers } from './rpc.ts';
import type { Site } from './site-settings.ts';

const storeFormat = 1;
const peers = ['security', 'power', 'console', 'canzlog', 'scheduler', 'editor', 'devices'];

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('console', readSite, async (service) => {
    const { clock, log, site, stopping } = service;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () => bus.ensureStream(dataSpaceOf(site)));

    const parts = createConsole({
      store,
      bus,
      site,
      clock,
      log,
      stopping,
      delegates: new Delegates(service.connect(SecurityServiceService, 'security'), service),
      owners: ownerDefinitions.map(
        (owner) => new Owner(owner, service.connect(CommandServiceService, owner.service)),
      ),
      services: {
        canzlog: service.connect(CanzlogServiceService, 'canzlog'),
        console: service.connect(ConsoleServiceService, 'console'),
        editor: service.connect(EditorServiceService, 'editor'),
        globals: service.connect(GlobalServiceService, 'console'),
        leases: service.connect(LeaseServiceService, 'devices'),
        mail: service.connect(MailServiceService, 'editor'),
        power: service.connect(PowerServiceService, 'power'),
        scheduler: service.connect(SchedulerServiceService, 'scheduler'),
      },
      processes: new Map(peers.map((peer) => [peer, service.connect(ProcessServiceService, peer)])),
    });
    service.onDrain(() => parts.imods.drain());
    service.onClose(() => parts.relay.close());

    // No line is taken before the masks are known.
    await service.patiently('Redis', async () => {
      await parts.files.ship();
      await parts.inForce.refresh();
      await parts.reader.findPlace();
    });
    service.every(200, 'trying actions on messages', () => parts.reader.read());
    service.every(200, 'doing what actions ask', () => parts.tasks.work());
    await new Syslog(parts).listen();

    consoleMetrics.addGauges(async () => ({
      open_prompts: [['', await store.run((redis) => redis.hlen(`${store.prefix}prompts`))]],
    }));
    void reportCommands(service);
    service.serve(GlobalServiceService, globalHandlers(store));
    service.serve(ConsoleServiceService, consoleHandlers(parts, service.jobTokens));
    service.serve(AutomationServiceService, automationHandlers(parts));
  });
}
