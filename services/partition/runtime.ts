// Builds what a process needs in order to run jobs. The partition and each of its job hosts has one.
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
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
import type { Service } from '../../lib/platform/service.ts';
import { ConsoleLink } from './console/link.ts';
import type { Account } from './executors/process/accounts.ts';
import type { Confinement } from './executors/process/confinement.ts';
import { Standards } from './job/standards.ts';
import { PhaseCache } from './library/phase-cache.ts';
import type { PartitionRuntime } from './partition.ts';
import type { Settings } from './settings.ts';
import type { Site } from './site-settings.ts';
import { WallClock } from './wall-clock.ts';
import { credentialSource } from './work/credentials.ts';

/** What the partition finds out once, at its start. It is plain data, so that job hosts can be sent it. */
export interface Setup {
  readonly site: Site;
  readonly settings: Settings;
  readonly confinement: Confinement | undefined;
  readonly accounts: ReadonlyMap<string, Account>;
}

export function connectRuntime(
  service: Service,
  { site, settings, accounts }: Setup,
): { runtime: PartitionRuntime; link: ConsoleLink } {
  const { clock, log, revocations } = service;
  const { system, programDirectories } = site;
  const { workDirectory, searchPath, confine } = settings;
  const work = service.connect(WorkServiceService, 'power');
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
  const link = new ConsoleLink(services.console, { system, clock, log });
  const runtime = {
    system,
    programDirectories,
    workDirectory,
    searchPath,
    confine,
    accounts,
    site,
    work,
    services,
    phases: new PhaseCache(workDirectory),
    standards: new Standards(service.connect(StandardsServiceService, 'power')),
    credential: credentialSource(work, clock, revocations),
    revocations,
    console: link,
    clock: new WallClock(clock, site.zone),
    log,
  };
  return { runtime, link };
}
