import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { ProcessServiceService } from '../contracts/gen/opsframe/process/v1/process.ts';
import {
  SecurityServiceService,
  type VerifyingKeys,
} from '../contracts/gen/opsframe/security/v1/security.ts';
import type { JobTokens } from './auth/job-tokens.ts';
import { type RefusedCall, refusalReporter, reportRefusalsTo } from './auth/refusal-reports.ts';
import { Revocations } from './auth/revocations.ts';
import { type ServiceIdentity, signIn } from './auth/service-identity.ts';
import type { TokenSource } from './auth/token-source.ts';
import { TokenVerifier, type Verified } from './auth/tokens.ts';
import type { Bus } from './bus/bus.ts';
import { type Clock, systemClock } from './clock.ts';
import { addressList, Environment, listenAddress } from './config/environment.ts';
import { natsUrl, redisUrl } from './config/server-url.ts';
import { type CommonSite, type SiteReader, systemName } from './config/site.ts';
import { Health } from './health.ts';
import { createLog, type Log } from './log.ts';
import { processHandlers } from './process.ts';
import { isRefusal, messageOf, Refusal, type RefusalCode } from './refusal.ts';
import { type Client, connect } from './rpc/client.ts';
import type { Definition } from './rpc/definition.ts';
import type { Handlers } from './rpc/handlers.ts';
import { type RetryOptions, retrying } from './rpc/retry.ts';
import { RpcServer, serveProbes } from './rpc/server.ts';
import { checkDurability, checkFormat } from './store/checks.ts';
import type { Store } from './store/store.ts';
import { platformMetrics, serveMetrics } from './telemetry/metrics.ts';
import { exportSpans } from './telemetry/spans.ts';
import { ownCertificates } from './tls.ts';
import { pause, repeat } from './waiting.ts';

const failureExitCode = 253;
const closeMsMax = 3000;
const logLevel = z.enum(['trace', 'debug', 'info', 'warn', 'error']).default('info');

type Hook = () => void | Promise<void>;
type Session = { identity: ServiceIdentity; verifier: TokenVerifier; server: RpcServer };

/** A service's process: its settings, its dependencies, its server and its orderly end. */
export class Service<Site extends CommonSite = CommonSite> {
  readonly name: string;
  readonly environment = new Environment(process.env);
  readonly clock: Clock = systemClock;
  readonly health = new Health();
  readonly revocations = new Revocations();
  readonly log: Log;
  readonly site: Site;
  private readonly stop = new AbortController();
  private readonly drainHooks: Hook[] = [];
  private readonly closeHooks: Hook[] = [];
  private readonly peers = new Set<string>();
  private readonly address: string;
  private signedIn: Session | undefined;
  private isServing = false;
  private tellProbes: ((serving: boolean) => void) | undefined;

  constructor(name: string, site: Site) {
    this.name = name;
    this.log = createLog(name, this.environment.read('OPSFRAME_LOG_LEVEL', logLevel));
    this.site = {
      ...site,
      system: this.environment.read('OPSFRAME_SYSTEM', systemName.default(site.system)),
    };
    this.address = this.environment.guardedAddress(
      'OPSFRAME_LISTEN',
      Boolean(ownCertificates()?.current.identity),
    );
    ownCertificates()?.requireName(name);
    setMaxListeners(0, this.stop.signal);
  }

  /** Starts probes and telemetry, which answer while the service still waits for what it needs. */
  async observe(): Promise<void> {
    const { environment, site } = this;
    const probes = environment.read('OPSFRAME_PROBE_LISTEN', listenAddress.optional());
    if (probes) this.tellProbes = await serveProbes(probes);

    const endpoint =
      environment.read('OTEL_EXPORTER_OTLP_ENDPOINT', z.url().optional()) ?? site.telemetry.otlpEndpoint;
    if (endpoint) this.onClose(await exportSpans(this.name, endpoint));

    const metrics = environment.read('OPSFRAME_METRICS_LISTEN', listenAddress.optional());
    if (metrics) await serveMetrics(this.name, metrics);
    platformMetrics.addGauges(() => {
      const expiresAt = ownCertificates()?.expiresAt;
      return {
        serving: [['', Number(this.isServing)]],
        ...(expiresAt && { certificate_expiry_timestamp_seconds: [['', expiresAt / 1000]] }),
      };
    });
  }

  /** Aborted when the service is told to stop. */
  get stopping(): AbortSignal {
    return this.stop.signal;
  }

  /** Logs in with the service's key. Call it, or `adopt`, before `serve` and `connect`. */
  async signIn(): Promise<void> {
    const address = this.environment.read('OPSFRAME_SECURITY_ADDRESS', addressList);
    const key = this.environment.read('OPSFRAME_SERVICE_KEY', z.string());
    const identity = await signIn(
      address,
      { service: this.name, key },
      this.clock,
      this.patience('security'),
    );
    const security = connect(SecurityServiceService, address, identity.tokens);
    this.peers.add('security');
    this.revocations.replace(identity.revoked);
    this.adopt(identity, async (call) => this.name === 'partition' || security.reportRefusal(call));

    this.every(500, 'following revocations', async () => {
      for await (const { revoked, keys } of security.watchRevocations({}, { signal: this.stopping })) {
        this.revocations.replace(revoked);
        if (keys) this.trust(keys);
      }
    });
  }

  /** For the security service, which issues its own identity. */
  adopt(identity: ServiceIdentity, audit: (call: RefusedCall) => Promise<unknown>): void {
    const { log, clock, stopping, revocations } = this;
    const reportRefusal = refusalReporter(clock, (call) => {
      audit(call).catch(() => log.warn(call, 'a refusal could not be audited'));
    });
    reportRefusalsTo(reportRefusal);
    const verifier = new TokenVerifier(identity.publicKeys, clock, revocations);
    const server = new RpcServer(verifier, { log, clock, stopping, revocations, reportRefusal });
    this.signedIn = { identity, verifier, server };
    this.serve(ProcessServiceService, processHandlers(this.name));
  }

  trust({ publicKeys, jobTokenKeys }: VerifyingKeys): void {
    const { verifier, identity } = this.session;
    verifier.trust(publicKeys);
    if (identity.jobTokens) identity.jobTokens.keys = jobTokenKeys;
  }

  /** For a token that came another way than with a call. */
  verify(token: string): Promise<Verified> {
    return this.session.verifier.verify(token);
  }

  /** This service's own. */
  token(): Promise<string> {
    return this.session.identity.tokens.token();
  }

  get jobTokens(): JobTokens {
    const { jobTokens } = this.session.identity;
    if (!jobTokens) throw new Error(`${this.name} is not trusted with job tokens`);
    return jobTokens;
  }

  serve<D extends Definition>(definition: D, handlers: Handlers<D>): void {
    this.session.server.serve(definition, handlers);
  }

  /** A client of the service at `OPSFRAME_<PEER>_ADDRESS`, which calls with this service's token. */
  connect<D extends Definition>(definition: D, peer: string): Client<D> {
    return this.connectForUsers(definition, peer, this.session.identity.tokens);
  }

  /** Without `tokens`, a call that brings no user's token has none. */
  connectForUsers<D extends Definition>(definition: D, peer: string, tokens?: TokenSource): Client<D> {
    const address = this.environment.read(`OPSFRAME_${peer.toUpperCase()}_ADDRESS`, addressList);
    this.peers.add(peer);
    return connect(definition, address, tokens, { service: peer });
  }

  /** Waits for Redis, checks it, and makes health depend on it. */
  async openStore(format: number): Promise<Store> {
    const url = this.environment.read('OPSFRAME_REDIS_URL', redisUrl);
    this.peers.add('redis');
    const { Store } = await import('./store/store.ts');
    const store = new Store(this.name, url, this.log);
    this.onClose(() => store.close());

    await this.patiently('Redis', async () => {
      await checkDurability(store, this.log);
      await checkFormat(store, format);
    });
    const { redis } = store;
    this.health.require('Redis', async () => redis.status === 'ready' && (await redis.ping()) === 'PONG');
    redis.on('ready', this.health.changed).on('close', this.health.changed);
    return store;
  }

  /** Waits for NATS, and makes health depend on it. */
  async openBus(): Promise<Bus> {
    const url = this.environment.read('OPSFRAME_NATS_URL', natsUrl);
    this.peers.add('nats');
    const { Bus } = await import('./bus/bus.ts');
    const bus = await this.patiently('NATS', () => Bus.open(url, this.name, this.log, this.health.changed));
    this.onClose(() => bus.close());
    this.health.require('NATS', async () => (await bus.run(() => bus.nats.rtt())) >= 0);
    return bus;
  }

  /** For a service that is healthy without NATS. Each call tries to connect, until one has. */
  busOnDemand(): () => Promise<Bus> {
    const url = this.environment.read('OPSFRAME_NATS_URL', natsUrl);
    this.peers.add('nats');
    let bus: Bus | undefined;
    this.onClose(async () => bus?.close());
    return async () => {
      const { Bus } = await import('./bus/bus.ts');
      bus ??= await Bus.open(url, this.name, this.log, this.health.changed);
      return bus;
    };
  }

  /** Repeats a step of start-up while a dependency is unavailable. */
  patiently<T>(dependency: string, step: () => Promise<T>): Promise<T> {
    return retrying(step, this.patience(dependency));
  }

  /** Does a chore now and after each pause, until the service stops. Health already tells of outages. */
  every(intervalMs: number, chore: string, work: () => Promise<unknown>): void {
    repeat(intervalMs, this.stopping, work, (error) => {
      if (!isRefusal(error, 'UNAVAILABLE') && !this.stopping.aborted)
        this.log.error({ err: error }, `${chore} failed`);
    });
  }

  /** Runs first when the service stops, for as long as it takes. */
  onDrain(hook: Hook): void {
    this.drainHooks.push(hook);
  }

  /** Runs once calls have ended, the latest hook first. A hook gets a few seconds. */
  onClose(hook: Hook): void {
    this.closeHooks.unshift(hook);
  }

  async listen(): Promise<void> {
    const { server } = this.session;
    const address = await server.listen(this.address);
    this.log.info({ address, peers: [...this.peers].sort() }, 'listening');
    void this.health.watch(this.stopping, this.log, (healthy) => this.setServing(healthy));
  }

  async shutDown(): Promise<void> {
    if (this.stopping.aborted) return;
    this.log.info('stopping');
    this.setServing(false);
    this.stop.abort();

    for (const hook of this.drainHooks) await hook();
    await this.signedIn?.server.close();
    for (const hook of this.closeHooks) await Promise.race([hook(), pause(closeMsMax)]);
    process.exit(0);
  }

  private setServing(serving: boolean): void {
    this.isServing = serving;
    this.signedIn?.server.setServing(serving);
    this.tellProbes?.(serving);
  }

  private get session(): Session {
    if (!this.signedIn) throw new Error(`${this.name} has not signed in`);
    return this.signedIn;
  }

  private patience(dependency: string): RetryOptions {
    let said = false;
    const onRetry = (error: Error): void => {
      if (!said) this.log.info({ cause: messageOf(error.cause ?? error) }, `waiting for ${dependency}`);
      said = true;
    };
    const alsoOn: RefusalCode[] = dependency === 'Redis' ? ['RESOURCE_EXHAUSTED'] : ['DEADLINE_EXCEEDED'];
    return { outageMsMax: Number.POSITIVE_INFINITY, signal: this.stopping, onRetry, alsoOn };
  }
}

/** Sets a service up, listens, and stops it in order on SIGTERM or SIGINT. A failure ends the process. */
export async function runService<Site extends CommonSite>(
  name: string,
  readSite: SiteReader<Site>,
  setUp: (service: Service<Site>) => Promise<void>,
): Promise<void> {
  const fail = (error: unknown): never => {
    createLog(name, 'fatal').fatal(error instanceof Refusal ? {} : { err: error }, messageOf(error));
    process.exit(failureExitCode);
  };
  process.on('uncaughtException', fail);

  let service: Service<Site> | undefined;
  try {
    service = new Service(name, readSite());
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => service?.shutDown().catch(fail));
    await service.observe();
    await setUp(service);
    await service.listen();
  } catch (error) {
    if (!service?.stopping.aborted) fail(error);
  }
}
