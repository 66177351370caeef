import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { type QueueName, queueNames } from '../store/records.ts';
import { nodeFault } from '../transfer/nodes.ts';
import { selectAll } from './selection.ts';
import type { Spool } from './spool.ts';

export interface SpoolStatus {
  readonly queues: { queue: QueueName; entries: number }[];
  readonly usedBytes: number;
  readonly limitBytes: number;
  readonly node: string;
  readonly nodes: { name: string; waitingEntries: number; fault: string }[];
}

async function countVisible(spool: Spool, principal: Principal, queue: QueueName): Promise<number> {
  let count = 0;
  for await (const _ of selectAll(spool, principal, { queue })) count++;
  return count;
}

/** With a principal, the queues count only the entries that they may list. */
export async function spoolStatus(spool: Spool, principal?: Principal): Promise<SpoolStatus> {
  const { store, site, node } = spool;
  const seesAll = !principal || (hasRight(principal, 'OPERATOR') && !principal.scope?.queues);
  const queues = queueNames.map(async (queue) => ({
    queue,
    entries: await (seesAll ? store.queueLength(queue) : countVisible(spool, principal, queue)),
  }));
  const nodes = Object.keys(site.nodes).map(async (name) => ({
    name,
    waitingEntries: await store.transmitQueueLength(name),
    fault: await nodeFault(spool, name),
  }));
  const [usedBytes, ...counts] = await Promise.all([
    store.usedBytes(),
    Promise.all(queues),
    Promise.all(nodes),
  ]);
  return {
    queues: counts[0],
    nodes: counts[1],
    usedBytes,
    limitBytes: site.spoolBytesMax,
    node,
  };
}
