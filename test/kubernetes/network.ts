import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { allows } from './manifests.ts';
import type { Pod } from './pod.ts';

interface Link {
  /** Undefined for the test itself. */
  from: Pod | undefined;
  to: Pod;
  near: Socket;
  far: Socket;
  hasLostBytes: boolean;
}

function socketsOf(pid: number): string[] {
  const target = (descriptor) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${descriptor}`);
    } catch {
      return '';
    }
  };
  try {
    return readdirSync(`/proc/${pid}/fd`).map(target);
  } catch {
    return [];
  }
}

/** Every connection to a pod passes through here, on loopback. It enforces the network policies, and can fail on demand. */
export class Network {
  /** As `power > redis:6379`. */
  readonly seen = new Set<string>();
  readonly denied = new Set<string>();
  private readonly servers: Server[] = [];
  private readonly links = new Set<Link>();
  private readonly faults = new Map<Pod, 'cut' | 'drop'>();

  constructor(private readonly site) {}

  async open(): Promise<void> {
    for (const pod of this.site.pods) {
      for (const { containerPort } of pod.container.ports ?? []) {
        const server = createServer({ noDelay: true }, (near) => this.accept(near, pod, containerPort));
        this.servers.push(server);
        await once(server.listen(containerPort, pod.addresses.shown), 'listening');
      }
    }
  }

  /** `cut` loses all that goes to or from the pod; `drop` only its replies. Returns how to mend it. */
  fail(pod: Pod, fault: 'cut' | 'drop'): () => void {
    this.faults.set(pod, fault);
    return () => {
      this.faults.delete(pod);
      for (const link of this.links)
        if (link.hasLostBytes && [link.from, link.to].includes(pod)) this.end(link);
    };
  }

  close(): void {
    for (const link of this.links) this.end(link);
    for (const server of this.servers) server.close();
  }

  private sourceOf(near: Socket): Pod | undefined {
    const hex = (port) => port.toString(16).toUpperCase().padStart(4, '0');
    const host = Buffer.from(near.localAddress!.split('.').map(Number).reverse())
      .toString('hex')
      .toUpperCase();
    const row = new RegExp(`:${hex(near.remotePort)} ${host}:${hex(near.localPort)}(?: +\\S+){6} +(\\d+)`);
    const inode = row.exec(readFileSync('/proc/net/tcp', 'latin1'))?.[1];
    return this.site.pods.find(({ child }) => child && socketsOf(child.pid).includes(`socket:[${inode}]`));
  }

  private accept(near: Socket, to: Pod, port: number): void {
    near.on('error', () => undefined);
    if (!to.child || !near.remotePort) return void near.destroy();
    const far = connect({ port, host: to.addresses.own, noDelay: true }).on('error', () => near.destroy());
    far.once('connect', () =>
      near.destroyed
        ? far.destroy()
        : this.join({ from: this.sourceOf(near), to, near, far, hasLostBytes: false }, port),
    );
  }

  private join(link: Link, port: number): void {
    const { from, to, near, far } = link;
    if (from && from !== to) {
      const call = `${from.app} > ${to.app}:${port}`;
      const isAllowed = allows(this.site.objects, from.labels, to.labels, port);
      (isAllowed ? this.seen : this.denied).add(call);
      if (!isAllowed) {
        this.end(link);
        return;
      }
    }

    this.links.add(link);
    const isCut = () => this.faults.get(to) === 'cut' || this.faults.get(from) === 'cut';
    for (const [source, sink] of [
      [near, far],
      [far, near],
    ]) {
      let isBroken = false;
      source.on('data', (bytes) => {
        isBroken ||= isCut() || (source === far && this.faults.get(to) === 'drop');
        link.hasLostBytes ||= isBroken;
        if (!isBroken && !sink.write(bytes)) source.pause();
      });
      sink.on('drain', () => source.resume());
      source.on('close', () => {
        link.hasLostBytes ||= isCut();
        if (isCut()) return;
        sink.destroySoon();
        this.links.delete(link);
      });
    }
  }

  private end(link: Link): void {
    this.links.delete(link);
    link.near.destroy();
    link.far.destroy();
  }
}
