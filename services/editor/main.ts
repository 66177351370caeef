import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { editorStream } from '../../lib/contracts/subjects.ts';
import { Blobs } from '../../lib/platform/bus/blobs.ts';
import { runService } from '../../lib/platform/service.ts';
import { Relay } from '../../lib/platform/store/relay.ts';
import { outgoingEvent } from './encoding.ts';
import { Contents } from './libraries/contents.ts';
import { ensureSystemLibrary } from './libraries/places.ts';
import { eventRow, storeFormat } from './libraries/records.ts';
import { Transactions } from './libraries/transaction.ts';
import { editorHandlers } from './rpc.ts';

export function main(): Promise<void> {
  return runService('editor', async (service) => {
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
    await service.patiently('Redis', () => ensureSystemLibrary(store, clock.now()));

    const relay = new Relay(store, 'events', eventRow, (rows) => bus.publish(rows.map(outgoingEvent)), log);
    service.onClose(() => relay.close());

    const contents = new Contents(store, blobs);
    service.every(5000, 'collecting garbage', () => contents.collectGarbage());
    service.serve(
      EditorServiceService,
      editorHandlers(store, new Transactions(store, clock, relay.wake), contents),
    );
  });
}
