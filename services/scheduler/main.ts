import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { SessionServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { FlowServiceService } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { FailureServiceService } from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SchedulerServiceService } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { schedulerStream } from '../../lib/contracts/subjects.ts';
import { withinProfile } from '../../lib/platform/commands.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { Notifications } from '../../lib/platform/store/notifications.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { outgoingEvent } from './encoding.ts';
import { followJobEnds } from './events/job-ends.ts';
import { deliverNotices } from './events/notices.ts';
import { flowHandlers } from './flows/rpc.ts';
import { startFlows } from './flows/start.ts';
import { Engine } from './initiation/engine.ts';
import { Reloader } from './reloading.ts';
import { eventRow, noticeRow, storeFormat } from './requests/records.ts';
import { RequestStore } from './requests/store.ts';
import { commandHandlers, schedulerHandlers } from './rpc.ts';
import { createScheduler } from './scheduler.ts';
import { SiteFile } from './site.ts';
import type { Site } from './site-settings.ts';

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('scheduler', readSite, async (service) => {
    const { log, site, clock, stopping } = service;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () =>
      bus.ensureStream({ ...schedulerStream, bytesMax: site.eventBytesMax }),
    );

    const power = service.connect(PowerServiceService, 'power');
    const failures = service.connect(FailureServiceService, 'power');
    const security = service.connect(SecurityServiceService, 'security');
    const console = service.connect(ConsoleServiceService, 'console');
    const relays = [
      new Relay(store, 'events', eventRow, (rows) => bus.publish(rows.map(outgoingEvent)), log),
      new Relay(
        store,
        'notices',
        noticeRow,
        (rows) => deliverNotices({ console, power, failures, security, log }, rows),
        log,
      ),
    ];
    for (const relay of relays) service.onClose(() => relay.close());

    const siteFile = new SiteFile(process.env.OPSFRAME_SITE_FILE, site, readSite);
    const requests = new RequestStore(store, siteFile, clock, () => {
      for (const relay of relays) relay.wake();
    });
    const editor = service.connect(SessionServiceService, 'editor');
    const parts = { requests, siteFile, power, editor, security, clock, log };

    const engine = new Engine(parts);
    const notifications = new Notifications<string>(store);
    notifications.listen(['due'], engine.wake);
    const running = engine.run(stopping);
    service.onClose(() => running);

    const reloader = new Reloader(parts, console);
    service.every(1000, 'following the site file', () => reloader.keepUp());
    service.every(500, 'following the ends of jobs', () => followJobEnds(bus, requests, stopping));

    const scheduler = createScheduler(parts);
    const flowParts = await startFlows(service, {
      redis: store,
      notifications,
      siteFile,
      bus,
      power,
      failures,
      editor,
      console,
      security,
    });
    const flows = flowHandlers(flowParts, reloader.look);
    void reportCommands(service);
    service.serve(FlowServiceService, flows);
    service.serve(SchedulerServiceService, schedulerHandlers(scheduler, reloader.look));
    service.serve(CommandServiceService, withinProfile(commandHandlers(scheduler, flows, reloader.look)));
  });
}
