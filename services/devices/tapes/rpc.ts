import { formatMessage } from '../../../lib/client/data-sets.ts';
import { tapeOperations } from '../../../lib/client/tapes.ts';
import {
  type Reel,
  TapeOperation,
  type TapeServiceService,
} from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { checkedUserName, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { userOfDevice } from '../leases/granting.ts';
import { upload } from '../upload.ts';
import { readLabelled, writeLabelled } from './labelled-files.ts';
import { refuse, type TapeLibrary } from './library.ts';
import type { ReelRecord } from './reels.ts';
import { Transport } from './transport.ts';

function reelMessage({ content, files, position, ...facts }: ReelRecord): Reel {
  return {
    ...facts,
    ...position,
    bytes: content.bytes,
    etag: content.id,
    files: files.map((file) => ({ ...file, format: formatMessage(file.format) })),
  };
}

async function answer(work: Promise<ReelRecord>): Promise<{ reel: Reel }> {
  return { reel: reelMessage(await work.catch(refuse)) };
}

function checkedOwner(principal: Principal, given: string | undefined): string | undefined {
  if (!given) return undefined;
  const owner = checkedUserName(given);
  if (owner !== principal.name) requireRight(principal, 'OPERATOR', 'to add a tape for another user');
  return owner;
}

export function tapeHandlers(library: TapeLibrary): Handlers<typeof TapeServiceService> {
  const transport = new Transport(library);
  return {
    async listReels({ serial, address }, call) {
      const isOnDrive = (reel: ReelRecord): boolean =>
        reel.address === address?.toUpperCase() && (reel.offered || reel.owner === call.principal.name);
      const { all } = await library.reels(call);
      return {
        reels: all
          .filter((reel) => serial === '' || reel.serial === serial.toUpperCase())
          .filter((reel) => !address || isOnDrive(reel))
          .map(reelMessage),
      };
    },

    initializeReel: async ({ requestId, serial, unlabelled, createOnly, owner }, call) =>
      answer(
        library.initialize(call, requestId, serial, {
          unlabelled,
          createOnly,
          owner: checkedOwner(call.principal, owner),
        }),
      ),

    async mountReel({ offered = false, ...request }, call) {
      if (offered) requireRight(call.principal, 'OPERATOR', 'to work a tape drive');
      const user = userOfDevice((await library.floor(call)).leases, request.address.toUpperCase());
      if (user && user.holder !== request.holder)
        throw new Refusal(
          'FAILED_PRECONDITION',
          `The drive is assigned to ${user.description}. Use another, or wait.`,
        );
      return answer(transport.mount(call, request.requestId, { ...request, offered }));
    },

    async controlTape(request, call) {
      const operation = tapeOperations.find((name) => TapeOperation[name] === request.operation);
      if (!operation) throw new Refusal('INVALID_ARGUMENT', 'The request has no operation. Give one.');
      return answer(
        transport.control(call, request.requestId, { ...request, operation, count: request.count || 1 }),
      );
    },

    async putReel(parts, call) {
      const { head, data } = await upload(parts);
      return answer(
        library.put(call, head.requestId, head.replace, data, checkedOwner(call.principal, head.owner)),
      );
    },

    async *getReel({ serial }, call) {
      for await (const data of library.image((await library.reels(call)).find(serial))) yield { data };
    },

    async deleteReel({ requestId, serial, purge }, call) {
      await library.remove(call, requestId, serial, purge);
      return {};
    },

    async *readTapeFile({ serial, number, etag, skippedBlocks = 0 }, call) {
      const reels = await library.reels(call);
      const reel = reels.find(serial, etag);
      try {
        const pieces = reel.unlabelled
          ? transport.read(reel, number, skippedBlocks)
          : readLabelled(library, reels, reel, number);
        for await (const data of pieces) yield { data };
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
      if (head.output.unlabelled) return answer(transport.write(call, head.requestId, head.output, data));
      return answer(writeLabelled(library, call, head.requestId, head.output, data));
    },
  };
}
