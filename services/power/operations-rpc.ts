import type {
  OperationsServiceService,
  ParcelPart,
} from '../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { selectionFrom } from './decoding.ts';
import type { Power } from './power.ts';
import { spoolStatus } from './queue/status.ts';
import { saveAccount } from './transfer/account.ts';
import { load, offload } from './transfer/offload.ts';
import { cutShort, dataOf, unpack } from './transfer/parcels.ts';

export function operationsHandlers(power: Power): Handlers<typeof OperationsServiceService> {
  const { spool, partitions, runs } = power;
  return {
    async getStatus(_request, { principal }) {
      const status = await spoolStatus(spool, principal);
      return {
        ...status,
        queues: status.queues.map(({ queue, entries }) => ({ queue: Queue[queue], entries })),
      };
    },
    async updatePartitions({ requestId, updates }, { principal }) {
      const given = updates.map(({ name, system, started, ...settings }) => ({
        ...settings,
        name: name.toUpperCase(),
        system: system.toUpperCase() || undefined,
        stopped: started === undefined ? undefined : !started,
      }));
      await partitions.update(principal, requestId, given);
      return {};
    },
    setShutdown: ({ requestId, shutDown }, { principal }) =>
      partitions.setShutdown(principal, requestId, shutDown).then(() => ({})),
    sendMessage: ({ requestId, number, text }, { principal }) =>
      runs.message(principal, requestId, text, async () => number).then(() => ({})),

    offload: (request, { principal, token }) =>
      offload(power, principal, { ...request, token, selections: request.selections.map(selectionFrom) }),
    load: (request, { principal, token }) =>
      load(power, principal, { ...request, token, selections: request.selections.map(selectionFrom) }),
    saveAccount: ({ requestId, file }, { principal }) =>
      saveAccount(power, principal, requestId, file || undefined),

    async receive(requests, { principal }) {
      let requestId: string | undefined;
      async function* partsOf(): AsyncGenerator<ParcelPart> {
        for await (const request of requests) {
          requestId ??= request.requestId;
          if (request.part) yield request.part;
        }
      }
      const parts = partsOf();
      const first = await parts.next();
      if (first.done || !first.value.header) throw cutShort();
      const receipt = { requestId: requestId ?? '', owner: principal.name };
      return { number: await unpack(power, principal, receipt, first.value.header, dataOf(parts)) };
    },
  };
}
