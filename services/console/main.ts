import { dataSpaceOf } from '../../lib/contracts/data-space.ts';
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
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { addGauges } from '../../lib/platform/telemetry/metrics.ts';
import { automationHandlers } from './automation-rpc.ts';
import { Owner, ownerDefinitions } from './commands/owners.ts';
import { Delegates } from './delegates.ts';
import { Desk } from './desk.ts';
import { Syslog } from './feed/syslog.ts';
import { globalHandlers } from './globals/globals.ts';
import { consoleHandlers } from './rpc.ts';

const storeFormat = 1;
const peers = ['security', 'power', 'console', 'canzlog', 'scheduler', 'editor', 'devices'];

export function main(): Promise<void> {
  return runService('console', async (service) => {
    const { clock, log, site, stopping } = service;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () => bus.ensureStream(dataSpaceOf(site)));

    const desk = new Desk({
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
    service.onDrain(() => desk.imods.drain());
    service.onClose(() => desk.relay.close());

    // No line is taken before the masks are known.
    await service.patiently('Redis', async () => {
      await desk.files.ship();
      await desk.inForce.refresh();
      await desk.reader.findPlace();
    });
    service.every(200, 'trying actions on messages', () => desk.reader.read());
    service.every(200, 'doing what actions ask', () => desk.tasks.work());
    await new Syslog(desk).listen();

    addGauges(async () => ({
      open_prompts: [['', await store.run((redis) => redis.hlen(`${store.prefix}prompts`))]],
    }));
    reportCommands(service);
    service.serve(GlobalServiceService, globalHandlers(store));
    service.serve(ConsoleServiceService, consoleHandlers(desk, service.jobTokens));
    service.serve(AutomationServiceService, automationHandlers(desk));
  });
}
