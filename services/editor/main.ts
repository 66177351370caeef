import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { HistoryServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { MailServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/mail.ts';
import { SessionServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { PowerServiceService } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { editorStream } from '../../lib/contracts/subjects.ts';
import { systemSublibrary } from '../../lib/members/names.ts';
import { Blobs } from '../../lib/platform/bus/blobs.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import { runService } from '../../lib/platform/service.ts';
import { reportCommands } from '../../lib/platform/statistics/reporting.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import type { Editor } from './editor.ts';
import { outgoingEvent } from './encoding.ts';
import { ensureSystemLibrary } from './libraries/places.ts';
import { erasePurgedBefore } from './libraries/purged.ts';
import { eventRow, storeFormat } from './libraries/records.ts';
import { ensureSiteLibrary } from './libraries/site-library.ts';
import { historyHandlers } from './rpc/history.ts';
import { libraryHandlers } from './rpc/libraries.ts';
import { mailHandlers } from './rpc/mail.ts';
import { memberHandlers } from './rpc/members.ts';
import { sessionHandlers } from './rpc/sessions.ts';
import { Leases } from './sessions/leases.ts';
import { Texts } from './sessions/texts.ts';
import type { Site } from './site-settings.ts';
import { Contents } from './store/contents.ts';
import { Transactions } from './store/transaction.ts';

export function main(readSite: SiteReader<Site>): Promise<void> {
  return runService('editor', readSite, async (service) => {
    const { log, site, clock } = service;
    const [store, bus] = await Promise.all([
      service.openStore(storeFormat),
      service.openBus(),
      service.signIn(),
    ]);
    await service.patiently('NATS', () =>
      bus.ensureStream({ ...editorStream, bytesMax: site.eventBytesMax }),
    );
    const blobs = await service.patiently('NATS', () => Blobs.open(bus, 'editor'));

    const relay = new Relay(store, 'events', eventRow, (rows) => bus.publish(rows.map(outgoingEvent)), log);
    service.onClose(() => relay.close());

    const contents = new Contents(store, blobs);
    const transactions = new Transactions(store, clock, relay.wake);
    const editor: Editor = {
      store,
      transactions,
      contents,
      texts: new Texts(store, contents),
      leases: new Leases(store),
      clock,
      site,
      services: {
        canzlog: service.connect(CanzlogServiceService, 'canzlog'),
        console: service.connect(ConsoleServiceService, 'console'),
        devices: service.connect(CommandServiceService, 'devices'),
        disks: service.connect(DiskServiceService, 'devices'),
        power: service.connect(PowerServiceService, 'power'),
        security: service.connect(SecurityServiceService, 'security'),
      },
    };
    await service.patiently('Redis', async () => {
      await ensureSystemLibrary(store, [systemSublibrary], clock.now());
      await ensureSiteLibrary(editor);
    });

    service.every(5000, 'freeing space', async () => {
      await erasePurgedBefore(
        store,
        transactions,
        Math.floor(clock.now() - site.purgedMemberDays * 86_400_000),
      );
      await contents.collectGarbage();
      await contents.compactSuperseded();
    });
    void reportCommands(service);
    service.serve(EditorServiceService, { ...libraryHandlers(editor), ...memberHandlers(editor) });
    service.serve(HistoryServiceService, historyHandlers(editor));
    service.serve(MailServiceService, mailHandlers(editor));
    service.serve(SessionServiceService, sessionHandlers(editor));
  });
}
