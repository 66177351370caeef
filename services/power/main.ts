import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { powerStream } from '../../lib/contracts/subjects.ts';
import { Blobs } from '../../lib/platform/bus/blobs.ts';
import { runService } from '../../lib/platform/service.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { Leases } from './dispatch/leases.ts';
import { Reports } from './dispatch/reports.ts';
import { deliverNotices, noticeRow } from './events/notices.ts';
import { eventRow, outgoingEvent } from './events/queue-events.ts';
import { createPower } from './power.ts';
import { collectGarbage } from './queue/garbage.ts';
import { storeFormat } from './queue/records.ts';
import { Spool } from './queue/spool.ts';
import { commandHandlers, powerHandlers, workHandlers } from './rpc.ts';

export function main(): Promise<void> {
  return runService('power', async (service) => {
    const { log, site } = service;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    const blobs = await service.patiently('NATS', async () => {
      await bus.ensureStream({ ...powerStream, bytesMax: site.eventBytesMax });
      return Blobs.open(bus, 'power');
    });

    const { jobTokens } = service;
    const console = service.connect(ConsoleServiceService, 'console');
    const events = new Relay(store, 'events', eventRow, (rows) => bus.publish(rows.map(outgoingEvent)), log);
    const notices = new Relay(
      store,
      'notices',
      noticeRow,
      (rows) => deliverNotices(console, jobTokens, rows),
      log,
    );
    service.onClose(() => events.close());
    service.onClose(() => notices.close());

    const spool = new Spool(store, blobs, service.clock, events.wake);
    spool.notifications.listen(['notice'], notices.wake);
    const leases = new Leases(spool, site.leaseMs);
    service.every(1000, 'reaping leases', () => leases.reapExpired());
    service.every(5000, 'removing deleted output', () => collectGarbage(spool));

    const power = createPower(spool);
    service.serve(PowerServiceService, powerHandlers(power, bus));
    service.serve(CommandServiceService, commandHandlers(power));
    service.serve(
      WorkServiceService,
      workHandlers({ spool, leases, reports: new Reports(spool), jobTokens }),
    );
  });
}
