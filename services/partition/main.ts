import { mkdirSync } from 'node:fs';
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { GlobalServiceService } from '../../lib/contracts/gen/opsframe/console/v1/globals.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import { TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { SessionServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { StandardsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { SchedulerServiceService } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { ConsoleLink } from './console/link.ts';
import { Standards } from './job/standards.ts';
import { Launcher } from './launcher/launcher.ts';
import { PhaseCache } from './library/phase-cache.ts';
import type { PartitionRuntime } from './partition.ts';
import { readSettings } from './settings.ts';
import type { Site } from './site-settings.ts';
import { WallClock } from './wall-clock.ts';
import { credentialSource } from './work/credentials.ts';
import { Worker } from './work/worker.ts';

export async function main(readSite: SiteReader<Site>): Promise<void> {
  await runService('partition', readSite, async (service) => {
    const { site, clock, log, health } = service;
    const { system, programDirectories } = site;
    const settings = readSettings(service.environment, site);
    const { workDirectory, searchPath } = settings;
    mkdirSync(workDirectory, { recursive: true });
    await service.signIn();

    const power = service.connect(WorkServiceService, 'power');
    const services = {
      power: service.connect(PowerServiceService, 'power'),
      console: service.connect(ConsoleServiceService, 'console'),
      globals: service.connect(GlobalServiceService, 'console'),
      canzlog: service.connect(CanzlogServiceService, 'canzlog'),
      scheduler: service.connect(SchedulerServiceService, 'scheduler'),
      tapes: service.connect(TapeServiceService, 'devices'),
      leases: service.connect(LeaseServiceService, 'devices'),
      units: service.connect(UnitServiceService, 'devices'),
      disks: service.connect(DiskServiceService, 'devices'),
      editor: service.connect(EditorServiceService, 'editor'),
      sessions: service.connect(SessionServiceService, 'editor'),
      security: service.connect(SecurityServiceService, 'security'),
    };
    const console = new ConsoleLink(services.console, { system, clock, log });
    const wallClock = new WallClock(clock, site.zone);
    const runtime: PartitionRuntime = {
      system,
      programDirectories,
      workDirectory,
      searchPath,
      site,
      services,
      phases: new PhaseCache(workDirectory),
      standards: new Standards(service.connect(StandardsServiceService, 'power')),
      credential: credentialSource(power, clock, service.revocations),
      revocations: service.revocations,
      console,
      clock: wallClock,
      log,
    };
    reportCommands(service);
    const automation = service.connect(AutomationServiceService, 'console');
    service.every(500, 'following the start-up definitions', async () => {
      for await (const { startup } of automation.watchStartup({}, { signal: service.stopping }))
        runtime.startup = startup;
    });

    const partitions = settings.partitions.map((each) => ({
      ...each,
      launcher: new Launcher(settings.limits),
    }));

    let worker: Worker | undefined;
    health.require('power', () => worker?.attached ?? false);
    service.onDrain(() => worker?.drain(site.shutdownGraceMs));
    service.onClose(() => console.stored(AbortSignal.timeout(1000)));

    // A lost lease is the end of a worker id, not of the process.
    void (async () => {
      while (!service.stopping.aborted) {
        worker = new Worker(power, partitions, runtime, health.changed);
        await worker.work();
      }
    })();
  });
}
