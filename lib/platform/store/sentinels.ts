import { lookup } from 'node:dns/promises';
import type { Socket } from 'node:net';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import type { ServerUrl } from '../config/server-url.ts';
import { connectToSentinel } from './connection.ts';

/** What one Sentinel says of the primary. */
const view = z.object({
  ip: z.string(),
  port: z.coerce.number(),
  flags: z.string(),
  'config-epoch': z.coerce.number(),
  'down-after-milliseconds': z.coerce.number(),
  'last-ok-ping-reply': z.coerce.number(),
});
type View = z.infer<typeof view>;

/** RESP2 gives names and values in turn, and RESP3 a map. */
function viewOf(reply: unknown): View {
  if (!Array.isArray(reply)) return view.parse(reply);
  const pairs = reply.flatMap((name, index) => (index % 2 === 0 ? [[name, reply[index + 1]]] : []));
  return view.parse(Object.fromEntries(pairs));
}

/**
 * For how long no failover can begin, as `ours` see the server in use and `others` see another; undefined if one may be under way.
 * Half of Sentinel's patience is left, in which it learns how far each replica has got.
 */
function calmMs(ours: View[], others: View[], sentinelCount: number): number | undefined {
  const epoch = Math.max(...ours.map((each) => each['config-epoch']));
  const calm = ours.filter(({ flags }) => !flags.includes('s_down'));
  if (calm.length <= sentinelCount / 2) return undefined;
  if (ours.some(({ flags }) => /o_down|failover_in_progress/.test(flags))) return undefined;
  if (others.some((each) => each['config-epoch'] > epoch)) return undefined;
  return Math.min(...calm.map((each) => each['down-after-milliseconds'] / 2 - each['last-ok-ping-reply']));
}

/** A primary is not told that it is being replaced, and takes changes until it is demoted. So the Sentinels are asked. */
export class Sentinels {
  private readonly name: string;
  private readonly connections: Redis[];
  private readonly calmUntil = new WeakMap<Socket, number>();
  /** The host name that each connection turned out to lead to. */
  private readonly hosts = new WeakMap<Socket, string>();
  private asking: Promise<void> | undefined;

  constructor(url: ServerUrl) {
    this.name = url.path;
    this.connections = url.hosts.map((host) => connectToSentinel(url, host).on('error', () => undefined));
  }

  /** Whether, at the time of the call, no failover away from the server at this connection had begun. */
  async standBy(socket: Socket): Promise<boolean> {
    const calledAt = performance.now();
    const isCovered = (): boolean => calledAt <= (this.calmUntil.get(socket) ?? 0);
    // A round that is under way may have been answered before the call.
    if (!isCovered()) await this.asking;
    if (isCovered()) return true;

    this.asking ??= this.ask(socket).finally(() => {
      this.asking = undefined;
    });
    await this.asking;
    return isCovered();
  }

  close(): void {
    for (const connection of this.connections) connection.disconnect();
  }

  private async ask(socket: Socket): Promise<void> {
    const askedAt = performance.now();
    const [ours, others]: [View[], View[]] = [[], []];
    const ready = this.connections.filter(({ status }) => status === 'ready');
    await Promise.allSettled(
      (ready.length > this.connections.length / 2 ? ready : this.connections).map(async (connection) => {
        const seen = viewOf(await connection.call('SENTINEL', 'MASTER', this.name));
        ((await this.leadsTo(socket, seen)) ? ours : others).push(seen);
      }),
    );
    const lastsMs = calmMs(ours, others, this.connections.length);
    if (lastsMs !== undefined) this.calmUntil.set(socket, askedAt + Math.max(lastsMs, 0));
  }

  private async leadsTo(socket: Socket, { ip: host, port }: View): Promise<boolean> {
    if (port !== socket.remotePort) return false;
    if (!this.hosts.has(socket)) {
      const found = await lookup(host, { all: true });
      if (found.some(({ address }) => address === socket.remoteAddress)) this.hosts.set(socket, host);
    }
    return this.hosts.get(socket) === host;
  }
}
