/** Wires the unit-record devices into the service. */

import { UnitRecordServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import type { Service } from '../../../lib/platform/service.ts';
import type { Site } from '../site-settings.ts';
import type { Ledger } from '../store/ledger.ts';
import { connectOutside } from './outside.ts';
import { Printers } from './printers.ts';
import { listPrintouts, readPrintout } from './printouts.ts';
import { Reader } from './reader.ts';
import { readerSocket } from './reader-socket.ts';
import { type Room, unitOfClass } from './room.ts';
import { startUp } from './start-up.ts';

const lookMs = 2000;

export function serveUnitRecord(service: Service<Site>, ledger: Ledger, parts: Omit<Room, 'floor'>): void {
  const { recorder } = parts;
  const principal = { kind: 'service', name: service.name, rights: [] } as const;
  const room: Room = { ...parts, floor: () => ledger.read({ principal }) };
  const printers = new Printers(room);
  const outside = connectOutside(service);
  const logged = (what: string) => (error: unknown) => {
    if (!service.stopping.aborted) service.log.error({ err: error }, `${what} failed`);
  };

  service.serve(UnitRecordServiceService, {
    async checkOutputDevice({ address, punch }) {
      await unitOfClass(room, address, punch ? 'PUNCH' : 'PRINTER');
      return {};
    },
    feed: async (feed) => ({ file: await printers.feed(feed) }),
    listPrintouts: ({ jobNumber, pageSize, pageToken }, { principal }) =>
      listPrintouts(room, principal, { jobNumber, size: pageSizeOf(pageSize), start: pageToken }),
    readPrintout: ({ file }, { principal }) => readPrintout(room, principal, file),
    listErrors: async () => ({
      errors: (await recorder.list()).map(({ at, ...error }) => ({ ...error, time: new Date(at) })),
    }),
  });

  for (const setting of service.site.devices.readers) {
    const reader = new Reader(room, outside, setting);
    service.every(lookMs, `reader ${setting.address}`, () => reader.look());
    if (setting.port === undefined) continue;

    const server = readerSocket(reader).listen(setting.port, '127.0.0.1');
    server.on('error', ({ message }) => {
      const fault = `Its socket is closed: ${message}. Choose another port, and restart the devices service.`;
      service.patiently('console', () => reader.report(fault)).catch(logged('a report'));
    });
    service.onDrain(() => void server.close());
  }

  startUp(service, room, outside).catch(logged('the start-up report'));
}
