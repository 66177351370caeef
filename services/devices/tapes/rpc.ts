import { z } from 'zod';
import { formatMessage } from '../../../lib/contracts/data-sets.ts';
import type { Reel, TapeServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { RecordError } from '../../../lib/records/format.ts';
import type { Devices } from '../disks/writing.ts';
import { acquireDrive, renewDrives } from './drives.ts';
import { TapeLibrary } from './library.ts';
import type { ReelRecord } from './reels.ts';

function reelMessage({ serial, owner, content, files }: ReelRecord): Reel {
  return {
    serial,
    owner,
    bytes: content.bytes,
    etag: content.id,
    files: files.map((file) => ({ ...file, format: formatMessage(file.format) })),
  };
}

function refuse(error: unknown): never {
  throw error instanceof RecordError
    ? new Refusal('INVALID_ARGUMENT', `On the tape, ${error.message}.`, { cause: error })
    : error;
}

async function answer(work: Promise<ReelRecord>): Promise<{ reel: Reel }> {
  return { reel: reelMessage(await work.catch(refuse)) };
}

async function upload<Part extends { data: Buffer; last: boolean }>(
  parts: AsyncIterable<Part>,
): Promise<{ head: Part; data: AsyncGenerator<Buffer> }> {
  const rest = parts[Symbol.asyncIterator]();
  async function next(): Promise<Part> {
    const part = await rest.next();
    if (!part.done) return part.value;
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The stream ended without its last message, so nothing was written. Set `last`.',
    );
  }
  const head = await next();
  async function* data(): AsyncGenerator<Buffer> {
    for (let part = head; ; part = await next()) {
      yield part.data;
      if (part.last) return;
    }
  }
  return { head, data: data() };
}

export function tapeHandlers(devices: Devices, store: Store): Handlers<typeof TapeServiceService> {
  const { ledger } = devices;
  const library = new TapeLibrary(devices, store);
  return {
    async listReels({ serial }, call) {
      const { all } = await library.reels(call);
      return {
        reels: all.filter((reel) => serial === '' || reel.serial === serial.toUpperCase()).map(reelMessage),
      };
    },

    initializeReel: ({ requestId, serial }, call) => answer(library.initialize(call, requestId, serial)),

    async putReel(parts, call) {
      const { head, data } = await upload(parts);
      return answer(library.put(call, head.requestId, head.replace, data));
    },

    async *getReel({ serial }, call) {
      for await (const data of library.image((await library.reels(call)).find(serial))) yield { data };
    },

    async deleteReel({ requestId, serial, purge }, call) {
      await library.remove(call, requestId, serial, purge);
      return {};
    },

    async *readTapeFile({ serial, number, etag }, call) {
      const reel = (await library.reels(call)).find(serial, etag);
      try {
        for await (const data of library.readFile(reel, number)) yield { data };
      } catch (error) {
        refuse(error);
      }
    },

    async writeTapeFile(parts, call) {
      const { head, data } = await upload(parts);
      if (!head.output)
        throw new Refusal(
          'INVALID_ARGUMENT',
          'The request has no output. Name the file in its first message.',
        );
      return answer(library.writeFile(call, head.requestId, head.output, data));
    },

    acquireDrive: (request, call) =>
      ledger.change(
        call,
        {
          operation: 'acquire-drive',
          id: '',
          answer: z.object({ address: z.string(), obstacle: z.string() }),
        },
        (floor) => acquireDrive(store, floor, request),
      ),

    async renewDrives(request, call) {
      await ledger.change(call, { operation: 'renew-drives', id: '', answer: z.string() }, (floor) =>
        renewDrives(store, floor, request),
      );
      return {};
    },
  };
}
