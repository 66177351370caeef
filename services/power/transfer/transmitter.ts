import {
  OperationsServiceService,
  type ReceiveRequest,
} from '../../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { hasReason, isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { connectToNode } from '../../../lib/platform/rpc/node-link.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import type { Spool } from '../queue/spool.ts';
import type { Site } from '../site-settings.ts';
import { entryKey } from '../store/keys.ts';
import type { EntryRecord } from '../store/records.ts';
import { pack } from './parcels.ts';

const retryMs = 2000;
const once = { outageMsMax: 0 };
/** The node has looked at the entry and will never take it. After any other failure, it may have it. */
const finalCodes = ['INVALID_ARGUMENT', 'PERMISSION_DENIED', 'DATA_LOSS'] as const;

/**
 * Sends the transmit queue's entries for one node, in order. An entry leaves only once the node has said
 * that it has it, and each offer has one request id, so the node takes it once however often it is sent.
 */
export class Transmitter {
  private readonly spool: Spool;
  private readonly node: string;
  private readonly log: Log;
  private readonly remote: Client<typeof OperationsServiceService>;

  constructor(spool: Spool, node: string, link: Site['nodes'][string], log: Log) {
    this.spool = spool;
    this.node = node;
    this.log = log;
    this.remote = connectToNode(OperationsServiceService, link.power, link, spool.clock);
  }

  async run(stopping: AbortSignal): Promise<void> {
    const { spool, node, log } = this;
    const watch = spool.store.notifications.watch(['transmit'], stopping);
    while (!stopping.aborted) {
      try {
        await this.sendAll(stopping);
        await watch.changed();
      } catch (error) {
        const cause = hasReason(error, 'PEER_UNREACHABLE')
          ? `${error.message} Do that at ${node}.`
          : messageOf(error);
        const fault = `The last attempt failed, and is being repeated: ${cause}`;
        const isNew = !stopping.aborted && (await spool.store.setNodeFault(node, fault).catch(() => false));
        if (isNew) log.warn({ node, cause: messageOf(error) }, 'transmission is delayed');
        await pause(retryMs, stopping);
      }
    }
    watch.close();
  }

  private async sendAll(signal: AbortSignal): Promise<void> {
    const { spool, node } = this;
    const { store } = spool;
    const { beginTransmission, finishTransmission } = store.scripts;
    if ((await store.transmitQueueLength(node)) === 0) return;

    // While the node is plainly away, entries stay free to be held or sent elsewhere.
    await this.remote.getStatus({}, { ...once, deadlineMs: 10_000 });
    for (let entry = await beginTransmission({ node }); entry; entry = await beginTransmission({ node })) {
      await finishTransmission({
        key: entryKey(entry),
        transmissions: entry.transmissions,
        ...(await this.send(entry, signal)),
      });
    }
    await spool.store.setNodeFault(node, '');
  }

  private async send(
    entry: EntryRecord,
    signal: AbortSignal,
  ): Promise<{ number?: number; refusal?: string }> {
    const { spool } = this;
    const requestId = `${spool.node}:${entryKey(entry)}:${entry.createdAt}:${entry.transmissions}`;
    const asReceived = {
      node: undefined,
      fromNode: spool.node,
      fromUser: entry.owner,
      requiredSystem: undefined,
    };
    async function* parts(): AsyncGenerator<ReceiveRequest> {
      for await (const part of pack(spool, entry, asReceived)) yield { requestId, part };
    }

    try {
      return await this.remote.receive(parts, { ...once, signal, deadlineMs: 60_000 + entry.bytes / 100 });
    } catch (error) {
      if (finalCodes.some((code) => isRefusal(error, code)))
        return { refusal: messageOf(error).slice(0, 500) };
      throw error;
    }
  }
}
