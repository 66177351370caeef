import { randomInt } from 'node:crypto';
import { rmSync } from 'node:fs';
import { Redis } from 'ioredis';
import { connect, type NatsConnection } from 'nats';
import { Home } from '../../installation/home.ts';
import { maintenanceUser, serverUrl } from '../../installation/secrets.ts';
import { serverLaunch } from '../../installation/supervisor/launch.ts';
import { isFree, loopback } from '../../installation/supervisor/ports.ts';
import { startContainer, useContainers } from './container.ts';
import { LocalProcess, type Restartable } from './local-process.ts';
import { temporaryFolder } from './program.ts';

/** Each test worker has ports of its own, below those of installations, so none is taken before it is bound. */
const portsPerWorker = 1000;
const firstPort = 12_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 8) * portsPerWorker;
let portsTried = randomInt(portsPerWorker);

export async function freeAddress(): Promise<string> {
  for (let attempt = 0; attempt < portsPerWorker; attempt++) {
    const port = firstPort + (portsTried++ % portsPerWorker);
    if (await isFree(port)) return `${loopback}:${port}`;
  }
  throw new Error(`No port from ${firstPort} on is free.`);
}

export function connectNats(url: string): Promise<NatsConnection> {
  const { host, username, password } = new URL(url);
  return connect({
    servers: host,
    user: username,
    pass: password,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 100,
  });
}

/** A real Redis and a real NATS, set up as an installation's own. */
export class Servers {
  readonly home = new Home(temporaryFolder());
  redis!: Restartable;
  nats!: Restartable;
  private readonly cleanUps: (() => unknown)[] = [];

  /** By default for a user who may do anything; or for a service's user, such as `power`. */
  redisUrl(user = maintenanceUser): string {
    return serverUrl(this.home, 'redis', user, this.redis.address);
  }

  natsUrl(user = maintenanceUser): string {
    return serverUrl(this.home, 'nats', user, this.nats.address);
  }

  /** Closed by `stop`. */
  redisClient(user?: string): Redis {
    const client = new Redis(this.redisUrl(user)).on('error', () => undefined);
    this.onStop(() => client.disconnect());
    return client;
  }

  /** Closed by `stop`. */
  async natsClient(user?: string): Promise<NatsConnection> {
    const client = await connectNats(this.natsUrl(user));
    this.onStop(() => client.close());
    return client;
  }

  /** Clean-ups run last first. */
  onStop(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  async stop(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
    rmSync(this.home.root, { recursive: true, force: true, maxRetries: 3 });
  }

  async start(): Promise<this> {
    this.home.create();
    try {
      this.redis = await this.startServer('redis');
      this.nats = await this.startServer('nats');
    } catch (error) {
      await this.stop();
      throw error;
    }
    return this;
  }

  private async startServer(name: 'redis' | 'nats'): Promise<Restartable> {
    const address = await freeAddress();
    if (useContainers()) {
      const container = await startContainer(this.home, name, address);
      this.onStop(() => container.remove());
      return container;
    }

    const server = new LocalProcess(this.home, name, address, serverLaunch(this.home, name, address));
    this.onStop(() => server.kill());
    await server.start();
    return server;
  }
}

export function startServers(): Promise<Servers> {
  return new Servers().start();
}
