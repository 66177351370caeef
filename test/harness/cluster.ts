import { stringify } from 'yaml';
import { addressVariable, listenersOf, services } from '../../installation/catalog.ts';
import { isServing } from '../../installation/supervisor/health.ts';
import { launchOf } from '../../installation/supervisor/launch.ts';
import { Target } from './clients.ts';
import { LocalProcess } from './local-process.ts';
import { freeAddress, type Servers, startServers } from './servers.ts';
import { until } from './until.ts';

export interface ClusterOptions {
  /** What to start now. Name a service twice for two replicas. Default: one of each but the gateway. */
  services?: string[];
  /** A service that gets its addresses, but that the test starts itself. */
  deferred?: string;
  site?: object;
}

/** Services as single processes on real servers, with no supervisor: what a test kills stays dead. */
export class Cluster extends Target {
  readonly servers: Servers;
  readonly home;
  private readonly addresses: Map<string, string[]>;
  private readonly started: { name: string; replica: LocalProcess }[] = [];

  constructor(servers: Servers, addresses: Map<string, string[]>) {
    super();
    this.servers = servers;
    this.home = servers.home;
    this.addresses = addresses;
  }

  address(service: string): string {
    return this.addresses.get(service)!.join(',');
  }

  replicas(service: string): LocalProcess[] {
    return this.started.filter(({ name }) => name === service).map(({ replica }) => replica);
  }

  process(service: string, index = 0): LocalProcess {
    return this.replicas(service)[index]!;
  }

  /**
   * Starts one more process of a service, and returns when it listens. `variables` are added to its usual
   * ones. Its peers know its address only if it is the first, or was named to `startCluster`.
   */
  async start(name: string, variables: Record<string, string> = {}): Promise<LocalProcess> {
    const index = this.replicas(name).length;
    const address = this.addresses.get(name)![index] ?? (await freeAddress());
    const launch = launchOf(this.home, name, {
      ...Object.fromEntries(services.map((service) => [service.name, this.address(service.name)])),
      web: this.address('web'),
      tn3270: this.address('tn3270'),
      redis: this.servers.redis.address,
      nats: this.servers.nats.address,
    });
    Object.assign(launch.environment, { OPSFRAME_LISTEN: address }, variables);

    const replica = new LocalProcess(this.home, `${name}-${this.started.length}`, address, launch);
    this.started.push({ name, replica });
    await replica.start();
    return replica;
  }

  /** Returns when the health of every process is SERVING. */
  async ready(): Promise<void> {
    for (const { name, replica } of this.started) {
      await until(() => isServing(replica.address), `${name} to serve`).catch((error) => {
        throw new Error(`${error.message}\n${replica.log}`);
      });
    }
  }

  /** The variables that point the command line at this cluster. Add OPSFRAME_API_KEY. */
  get cliVariables(): Record<string, string> {
    return Object.fromEntries(services.map(({ name }) => [addressVariable(name), this.address(name)]));
  }

  async stop(): Promise<void> {
    if (this.isShared) return this.deleteUsers();
    this.closeClients();
    await Promise.all(this.started.map(({ replica }) => replica.kill()));
    await this.servers.stop();
  }
}

/** Every service logs in at `security` before it listens, so name that one too. */
export async function startCluster(options: ClusterOptions = {}): Promise<Cluster> {
  const wanted = options.services ?? services.filter(({ listeners }) => !listeners).map(({ name }) => name);
  const addresses = new Map<string, string[]>();
  for (const name of [
    ...wanted,
    ...listenersOf('gateway'),
    ...services.map(({ name }) => name).filter((name) => !wanted.includes(name)),
  ]) {
    addresses.set(name, [...(addresses.get(name) ?? []), await freeAddress()]);
  }

  const cluster = new Cluster(await startServers(), addresses);
  cluster.home.write('site.yaml', stringify(options.site ?? {}));
  try {
    await Promise.all(wanted.filter((name) => name !== options.deferred).map((name) => cluster.start(name)));
    await cluster.ready();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}
