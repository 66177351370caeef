import { z } from 'zod';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { UnitRecordServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import { AdmissionServiceService } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import { FailureServiceService } from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { OperationsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { StandardsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { WriterServiceService } from '../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { powerStream } from '../../lib/contracts/subjects.ts';
import { Blobs } from '../../lib/platform/bus/blobs.ts';
import { withinProfile } from '../../lib/platform/commands.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { Pace } from '../../lib/platform/pace.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { admissionHandlers } from './admission-rpc.ts';
import { Leases } from './dispatch/leases.ts';
import { Reports } from './dispatch/reports.ts';
import { standardsHandlers } from './dispatch/standards.ts';
import { deliverNotices } from './events/notices.ts';
import { submitPunchedJobs } from './events/punched-jobs.ts';
import { outgoingEvent } from './events/queue-events.ts';
import { failureHandlers } from './failures-rpc.ts';
import { countEnded, measureSpool, powerMetrics } from './metrics.ts';
import { operationsHandlers } from './operations-rpc.ts';
import { createPower } from './power.ts';
import { collectGarbage, expireOutput } from './queue/garbage.ts';
import { holdRestoredJobs } from './queue/restored.ts';
import { commandHandlers, powerHandlers, workHandlers } from './rpc.ts';
import type { Site } from './site-settings.ts';
import { eventRow, noticeRow, taskRow } from './store/outbox-rows.ts';
import { storeFormat } from './store/records.ts';
import { SpoolStore } from './store/store.ts';
import { writerEventRow } from './store/writer-records.ts';
import { Transmitter } from './transfer/transmitter.ts';
import { outgoingWriterEvent, writerHandlers } from './writers/rpc.ts';
import { runWriters } from './writers/running.ts';
import { Writers } from './writers/writers.ts';

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('power', readSite, async (service) => {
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
    const security = service.connect(SecurityServiceService, 'security');
    const pace = new Pace();
    const events = new Relay(
      store,
      'events',
      eventRow,
      async (rows) => {
        await bus.publish(rows.map(outgoingEvent));
        for (const { row } of rows) if (row.type === 'ENDED') countEnded(row.job);
      },
      log,
      pace,
    );
    const spool = {
      store: new SpoolStore(store, service, events.wake),
      blobs,
      clock: service.clock,
      site,
      node: site.node ?? site.system,
    };
    const exportDirectory = service.environment.read('OPSFRAME_EXPORT_DIRECTORY', z.string().optional());
    const writers = new Writers(spool, service.connect(UnitRecordServiceService, 'devices'));
    void runWriters(spool, writers, log, service.stopping);
    const power = createPower({
      writers,
      tapes: service.connect(TapeServiceService, 'devices'),
      units: service.connect(UnitServiceService, 'devices'),
      spool,
      bus,
      exportDirectory,
      eventsSettled: () => events.catchUp(),
    });

    const notices = new Relay(
      store,
      'notices',
      noticeRow,
      (rows) => deliverNotices(power, console, jobTokens, rows),
      log,
    );
    const tasks = new Relay(
      store,
      'tasks',
      taskRow,
      (rows) => submitPunchedJobs(power, { console, security, jobTokens }, rows),
      log,
    );
    const writerEvents = new Relay(
      store,
      'writer-events',
      writerEventRow,
      (rows) => bus.publish(rows.map(outgoingWriterEvent)),
      log,
    );
    spool.store.notifications.listen(['writer-events'], writerEvents.wake);
    spool.store.notifications.listen(['awaited-end'], pace.hurry);
    spool.store.notifications.listen(['notices'], notices.wake);
    spool.store.notifications.listen(['tasks'], tasks.wake);
    for (const relay of [events, notices, tasks, writerEvents]) {
      relay.onSetAside = (place, cause) => spool.store.setAside(place, cause);
      service.onClose(() => relay.close());
    }

    await service.patiently('Redis', () => holdRestoredJobs(power));
    const leases = new Leases(spool, site.leaseMs);
    service.every(1000, 'watching leases and due times', () =>
      Promise.all([
        leases.reapExpired().then((count) => powerMetrics.record('lapsed_lease_jobs_total', count)),
        power.dueTimes.sweep(),
      ]),
    );
    service.every(5000, 'removing old output', () => expireOutput(spool).then(() => collectGarbage(spool)));
    for (const [node, link] of Object.entries(site.nodes))
      void new Transmitter(spool, node, link, log).run(service.stopping);

    measureSpool(spool);
    void reportCommands(service);
    service.serve(PowerServiceService, powerHandlers(power));
    service.serve(FailureServiceService, failureHandlers(spool));
    service.serve(AdmissionServiceService, admissionHandlers(spool));
    service.serve(StandardsServiceService, standardsHandlers(spool));
    service.serve(OperationsServiceService, operationsHandlers(power));
    service.serve(WriterServiceService, writerHandlers(writers));
    service.serve(CommandServiceService, withinProfile(commandHandlers(power)));
    service.serve(
      WorkServiceService,
      workHandlers(
        { spool, leases, reports: new Reports(spool), jobTokens },
        security,
        service.connect(SecretServiceService, 'security'),
      ),
    );
  });
}
