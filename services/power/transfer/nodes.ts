import type { Spool } from '../queue/spool.ts';

/** Why entries cannot go to a node now; empty if nothing is known against it. */
export async function nodeFault({ store, site }: Spool, node: string): Promise<string> {
  if (!(node in site.nodes))
    return `The site file names no node ${node}: add it to \`nodes\`, and restart the spool.`;
  return (await store.run((redis) => redis.hget(`${store.prefix}node-faults`, node))) ?? '';
}

/** Returns whether the node had none before. An empty fault says that it is back. */
export async function noteNodeFault({ store }: Spool, node: string, fault: string): Promise<boolean> {
  const key = `${store.prefix}node-faults`;
  return (await store.run((redis) => (fault ? redis.hset(key, node, fault) : redis.hdel(key, node)))) > 0;
}
