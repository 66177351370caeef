import type { Spool } from '../queue/spool.ts';

/** Why entries cannot go to a node now; empty if nothing is known against it. */
export async function nodeFault({ store, site }: Spool, node: string): Promise<string> {
  if (!(node in site.nodes))
    return `The site file names no node ${node}: add it to \`nodes\`, and restart the spool.`;
  return store.nodeFault(node);
}
