import { nodeFault } from '../transfer/nodes.ts';
import { type QueueName, queueNames } from './records.ts';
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
  const size = (key: string): Promise<number> => store.run((redis) => redis.zcard(store.prefix + key));
  const queues = queueNames.map(async (queue) => ({ queue, entries: await size(`queue:${queue}`) }));
  const nodes = Object.keys(site.nodes).map(async (name) => ({
    name,
    waitingEntries: await size(`transmit:${name}`),
    fault: await nodeFault(spool, name),
  }));
  const [used, ...counts] = await Promise.all([
    store.run((redis) => redis.get(`${store.prefix}bytes`)),
    Promise.all(queues),
    Promise.all(nodes),
  ]);
  return {
    queues: counts[0],
    nodes: counts[1],
    usedBytes: Math.max(Number(used), 0),
    limitBytes: site.spoolBytesMax,
    node,
  };
}
