/** The parts of the service. */
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Bus } from '../../lib/platform/bus/bus.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import type { CallOptions, Client } from '../../lib/platform/rpc/client.ts';
import type { Service } from '../../lib/platform/service.ts';
import { Notifications } from '../../lib/platform/store/notifications.ts';
import type { Store } from '../../lib/platform/store/store.ts';
import { Announcer } from './announcer.ts';
import { Archive } from './archive/archive.ts';
import { Archiver } from './archive/archiver.ts';
import { Keeper } from './archive/keeper.ts';
import { ConsoleFilters } from './browse/console-filters.ts';
import { ConsoleLog } from './browse/log.ts';
import type { Site } from './site-settings.ts';
import { Monitor } from './space/monitor.ts';
import { LiveStream } from './space/stream.ts';
import { Statistics } from './statistics/statistics.ts';
import { Style } from './style/style.ts';

export class Canzlog {
  readonly site: Site;
  readonly clock: Clock;
  readonly stopping: AbortSignal;
  readonly store: Store;
  readonly services: {
    readonly automation: Client<typeof AutomationServiceService>;
    readonly console: Client<typeof ConsoleServiceService>;
    readonly disks: Client<typeof DiskServiceService>;
    readonly editor: Client<typeof EditorServiceService>;
    readonly power: Client<typeof PowerServiceService>;
    readonly security: Client<typeof SecurityServiceService>;
  };
  readonly notifications: Notifications<'style'>;
  readonly announcer: Announcer;
  readonly consoleFilters: ConsoleFilters;
  readonly stream: LiveStream;
  readonly keeper: Keeper;
  readonly archive: Archive;
  readonly archiver = new Archiver(this);
  readonly log = new ConsoleLog(this);
  readonly monitor = new Monitor(this);
  readonly style: Style;
  readonly statistics: Statistics;

  constructor(service: Service<Site>, store: Store, bus: Bus, directory: string) {
    this.site = service.site;
    this.clock = service.clock;
    this.stopping = service.stopping;
    this.store = store;
    this.services = {
      automation: service.connect(AutomationServiceService, 'console'),
      console: service.connect(ConsoleServiceService, 'console'),
      disks: service.connect(DiskServiceService, 'devices'),
      editor: service.connect(EditorServiceService, 'editor'),
      power: service.connect(PowerServiceService, 'power'),
      security: service.connect(SecurityServiceService, 'security'),
    };
    this.notifications = new Notifications(store);
    this.announcer = new Announcer(this.services.console, service.log);
    this.consoleFilters = new ConsoleFilters(this.services.automation, service.clock);
    this.stream = new LiveStream(bus);
    this.keeper = new Keeper(directory);
    this.archive = new Archive(directory, this.keeper.confirm);
    this.style = new Style(this);
    this.statistics = new Statistics(this);
  }

  /** For work that may outlast the user's own token. */
  async asUser(user: string): Promise<CallOptions> {
    return { token: (await this.services.security.delegate({ user, siteWork: false })).token };
  }
}
