import { type QueueName, queueNames } from '../store/records.ts';
import { nodeFault } from '../transfer/nodes.ts';
import type { Spool } from './spool.ts';

export interface SpoolStatus {
  readonly queues: { queue: QueueName; entries: number }[];
  readonly usedBytes: number;
  readonly limitBytes: number;
  readonly node: string;
  readonly nodes: { name: string; waitingEntries: number; fault: string }[];
}

export async function spoolStatus(spool: Spool): Promise<SpoolStatus> {
  const { store, site, node } = spool;
  const queues = queueNames.map(async (queue) => ({ queue, entries: await store.queueLength(queue) }));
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
