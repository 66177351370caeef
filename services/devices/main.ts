import { mkdirSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { LeaseServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/leases.ts';
import { TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import { StandardsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { devicesStream } from '../../lib/contracts/subjects.ts';
import { withinProfile } from '../../lib/platform/commands.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { commandHandlers } from './commands/table.ts';
import { diskHandlers } from './disks/rpc.ts';
import { outgoingEvent } from './encoding.ts';
import { MediaErrors } from './errors/media-errors.ts';
import { Recorder } from './errors/recorder.ts';
import { leaseHandlers } from './leases/rpc.ts';
import type { Site } from './site-settings.ts';
import { Contents } from './store/contents.ts';
import { Ledger } from './store/ledger.ts';
import { eventRow, storeFormat } from './store/records.ts';
import { TapeLibrary } from './tapes/library.ts';
import { tapeHandlers } from './tapes/rpc.ts';
import { serveUnitRecord } from './unit-record/serving.ts';
import { unitHandlers } from './units/rpc.ts';

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('devices', readSite, async (service) => {
    const { log, site, clock } = service;
    const volume = service.environment.read(
      'OPSFRAME_DEVICES_DIRECTORY',
      z.string().refine(isAbsolute, 'expected an absolute path'),
    );
    const directory = join(volume, 'disks');
    mkdirSync(directory, { recursive: true, mode: 0o700 });

    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () =>
      bus.ensureStream({ ...devicesStream, bytesMax: site.eventBytesMax }),
    );
    const relay = new Relay(store, 'events', eventRow, (rows) => bus.publish(rows.map(outgoingEvent)), log);
    service.onClose(() => relay.close());

    const devices = {
      ledger: new Ledger(store, site.devices, clock, relay.wake),
      contents: new Contents(store, directory),
    };
    const library = new TapeLibrary(devices, store);
    const recorder = new Recorder(store, clock);
    const mediaErrors = new MediaErrors(recorder, devices.ledger);
    const power = service.connect(StandardsServiceService, 'power');
    service.every(10_000, 'collecting garbage', () => devices.contents.collectGarbage());

    void reportCommands(service);
    service.serve(UnitServiceService, unitHandlers(library));
    service.serve(LeaseServiceService, leaseHandlers(devices.ledger, store, site.leaseMs));
    service.serve(DiskServiceService, mediaErrors.ofDisks(diskHandlers(devices)));
    service.serve(TapeServiceService, mediaErrors.ofTapes(tapeHandlers(library)));
    service.serve(CommandServiceService, withinProfile(commandHandlers({ library, recorder, power })));
    serveUnitRecord(service, devices.ledger, { volume, store, recorder });
  });
}
