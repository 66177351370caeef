import { z } from 'zod';
import {
  OperationsServiceService,
  type ReceiveRequest,
} from '../../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { hasReason, isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { connectToNode } from '../../../lib/platform/rpc/node-link.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { type EntryRecord, entryKey, entryRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';
import type { Site } from '../site-settings.ts';
import { noteNodeFault } from './nodes.ts';
import { pack } from './parcels.ts';

const retryMs = 2000;
const once = { outageMsMax: 0 };
/** The node has looked at the entry and will never take it. After any other failure, it may have it. */
const finalCodes = ['INVALID_ARGUMENT', 'PERMISSION_DENIED', 'DATA_LOSS'] as const;

type Settlement = { key: string; transmissions: number | undefined; number?: number; refusal?: string };

/**
 * Sends the transmit queue's entries for one node, in order. An entry leaves only once the node has said
 * that it has it, and each offer has one request id, so the node takes it once however often it is sent.
 */
export class Transmitter {
  private readonly spool: Spool;
  private readonly node: string;
  private readonly log: Log;
  private readonly remote: Client<typeof OperationsServiceService>;
  private readonly begin: Script<{ node: string }, EntryRecord | null>;
  private readonly finish: Script<Settlement, boolean>;

  constructor(spool: Spool, node: string, link: Site['nodes'][string], log: Log) {
    this.spool = spool;
    this.node = node;
    this.log = log;
    this.remote = connectToNode(OperationsServiceService, link.power, link, spool.clock);
    this.begin = spool.script([new URL('./scripts/begin.lua', import.meta.url)], entryRecord.nullable());
    this.finish = spool.script([new URL('./scripts/finish.lua', import.meta.url)], z.boolean());
  }

  async run(stopping: AbortSignal): Promise<void> {
    const { spool, node, log } = this;
    const watch = spool.notifications.watch(['transmit'], stopping);
    while (!stopping.aborted) {
      try {
        await this.sendAll(stopping);
        await watch.changed();
      } catch (error) {
        const cause = hasReason(error, 'PEER_UNREACHABLE')
          ? `${error.message} Do that at ${node}.`
          : messageOf(error);
        const fault = `The last attempt failed, and is being repeated: ${cause}`;
        const isNew = !stopping.aborted && (await noteNodeFault(spool, node, fault).catch(() => false));
        if (isNew) log.warn({ node, cause: messageOf(error) }, 'transmission is delayed');
        await pause(retryMs, stopping);
      }
    }
    watch.close();
  }

  private async sendAll(signal: AbortSignal): Promise<void> {
    const { spool, node } = this;
    const { store } = spool;
    if ((await store.run((redis) => redis.zcard(`${store.prefix}transmit:${node}`))) === 0) return;

    // While the node is plainly away, entries stay free to be held or sent elsewhere.
    await this.remote.getStatus({}, { ...once, deadlineMs: 10_000 });
    for (let entry = await this.begin({ node }); entry; entry = await this.begin({ node })) {
      await this.finish({
        key: entryKey(entry),
        transmissions: entry.transmissions,
        ...(await this.send(entry, signal)),
      });
    }
    await noteNodeFault(spool, node, '');
  }

  private async send(
    entry: EntryRecord,
    signal: AbortSignal,
  ): Promise<Pick<Settlement, 'number' | 'refusal'>> {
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
