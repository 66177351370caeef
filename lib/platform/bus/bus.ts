import { setMaxListeners } from 'node:events';
import { type ConnectionOptions, checkServerIdentity, type PeerCertificate } from 'node:tls';
import {
  connect,
  DiscardPolicy,
  Events,
  type JetStreamManager,
  type NatsConnection,
  NatsError,
  nanos,
  StorageType,
  type StoredMsg,
  type TlsOptions,
} from 'nats';
import { inboxOf } from '../../contracts/subjects.ts';
import type { ServerUrl } from '../config/server-url.ts';
import type { Log } from '../log.ts';
import { messageOf, Refusal } from '../refusal.ts';
import { countIo } from '../statistics/meter.ts';
import { requireKnownFormat } from '../store/checks.ts';
import { serverTlsOptions } from '../tls.ts';
import { type Outgoing, Publisher } from './publisher.ts';

export interface StreamDefinition {
  readonly name: string;
  readonly subjects: string;
  readonly format: number;
  /** Past this the oldest messages are dropped. Without it, messages stay until they are purged. */
  readonly bytesMax?: number;
  /** `bytesMax` is only for making it. */
  readonly keepsItsSize?: boolean;
}

const streamNotFound = 10059;

export function busUnavailable(cause?: unknown): Refusal {
  if (cause instanceof Refusal) return cause;
  return new Refusal('UNAVAILABLE', 'NATS cannot be reached. Try again shortly.', { cause });
}

/** For an IP address the library would check the certificate against the name `localhost`. */
function tlsOptionsFor({ hosts }: ServerUrl): TlsOptions & ConnectionOptions {
  const check = (_: string, certificate: PeerCertificate): Error | undefined => {
    const faults = hosts.map(({ host }) => checkServerIdentity(host, certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
  return Object.assign(serverTlsOptions(), { checkServerIdentity: check });
}

/** Reconnects for ever. A user's answers come under a prefix of their own, so that no other user can listen for them. */
export async function connectToNats(url: ServerUrl, name: string): Promise<NatsConnection> {
  const { username, password } = url;
  const servers = url.hosts.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`);
  try {
    return await connect({
      servers,
      name,
      ...(password === undefined
        ? { token: username }
        : { user: username, pass: password, inboxPrefix: inboxOf(username ?? '') }),
      ...(url.isTls && { tls: tlsOptionsFor(url) }),
      // The addresses that a cluster tells of are not in its certificate.
      ignoreClusterUpdates: true,
      ignoreAuthErrorAbort: true,
      timeout: 5000,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 200,
      pingInterval: servers.length > 1 ? 2000 : 10_000,
      noAsyncTraces: true,
    });
  } catch (error) {
    if (!/authoriz/i.test(messageOf(error))) throw busUnavailable(error);
    throw new Refusal(
      'FAILED_PRECONDITION',
      `NATS at ${servers.join()} refused the user or password. Correct the URL.`,
    );
  }
}

/** How many copies a new stream gets. */
export function replicasOf(url: ServerUrl, nats: NatsConnection): number {
  return Number(url.options.get('replicas') ?? (nats.info?.cluster ? 3 : 1));
}

/** A service's connection to NATS and JetStream. */
export class Bus {
  readonly nats: NatsConnection;
  readonly manager: JetStreamManager;
  private readonly publisher: Publisher;
  private link = newLink();
  private replicas = 1;

  static async open(url: ServerUrl, name: string, log: Log, onChange: () => void): Promise<Bus> {
    const nats = await connectToNats(url, name);
    const bus = new Bus(
      nats,
      inboxOf((url.password && url.username) || name),
      await nats.jetstreamManager({ checkAPI: false }),
      log,
      onChange,
    );
    bus.replicas = replicasOf(url, nats);
    return bus;
  }

  private constructor(
    nats: NatsConnection,
    inbox: string,
    manager: JetStreamManager,
    log: Log,
    onChange: () => void,
  ) {
    this.nats = nats;
    this.manager = manager;
    this.publisher = new Publisher(nats, inbox);
    void this.trackConnection(log, onChange);
  }

  private async trackConnection(log: Log, onChange: () => void): Promise<void> {
    for await (const { type, data, permissionContext } of this.nats.status()) {
      if (type === Events.Disconnect) {
        log.warn('NATS cannot be reached');
        this.link.abort(busUnavailable());
        this.publisher.failAll(busUnavailable());
      }
      if (type === Events.Error) log.warn({ cause: data, ...permissionContext }, 'NATS refused something');
      if (type === Events.Reconnect) this.link = newLink();
      if (type === Events.Disconnect || type === Events.Reconnect) onChange();
    }
  }

  /** Aborted when the present connection breaks. Read it anew for each piece of work. */
  get connection(): AbortSignal {
    return this.link.signal;
  }

  /** Runs JetStream requests, and turns their failure into a refusal. */
  async run<T>(requests: () => Promise<T>): Promise<T> {
    this.connection.throwIfAborted();
    countIo();
    try {
      return await requests();
    } catch (error) {
      throw busUnavailable(error);
    }
  }

  /** Stores the messages in order, and returns their sequence numbers. On failure some may be stored. */
  async publish(messages: readonly Outgoing[]): Promise<number[]> {
    this.connection.throwIfAborted();
    countIo();
    return this.publisher.publish(messages);
  }

  /** Makes the stream or brings its size limit up to date. Refuses one that a newer release made. */
  async ensureStream({
    name,
    subjects,
    format,
    bytesMax = -1,
    keepsItsSize,
  }: StreamDefinition): Promise<void> {
    const { streams } = this.manager;
    try {
      const existing = await streams.info(name).catch((error: unknown) => {
        if (error instanceof NatsError && error.api_error?.err_code === streamNotFound) return undefined;
        throw error;
      });
      if (existing) {
        const stored = Number(/format (\d+)/.exec(existing.config.description ?? '')?.[1] ?? 0);
        requireKnownFormat(`The stream ${name}`, stored, format);
        if (!keepsItsSize && existing.config.max_bytes !== bytesMax)
          await streams.update(name, { max_bytes: bytesMax });
        return;
      }
      await streams.add({
        name,
        description: `Opsframe format ${format}`,
        subjects: [subjects],
        storage: StorageType.File,
        discard: DiscardPolicy.Old,
        max_bytes: bytesMax,
        duplicate_window: nanos(120_000),
        allow_direct: true,
        num_replicas: this.replicas,
      });
    } catch (error) {
      const answer = error instanceof NatsError ? error.api_error : undefined;
      // A cluster that is still forming has too few servers.
      if (!answer || answer.code === 503 || /peers|insufficient/.test(answer.description))
        throw busUnavailable(error);
      throw new Refusal('FAILED_PRECONDITION', `NATS refused the stream ${name}: ${answer.description}.`);
    }
  }

  /** The sequence numbers of a stream's oldest and newest messages. `first` > `last` when it is empty. */
  async span(stream: string): Promise<{ first: number; last: number }> {
    const { state } = await this.run(() => this.manager.streams.info(stream));
    return { first: Math.max(state.first_seq, 1), last: state.last_seq };
  }

  /** When the stream stored that message, if it has it. */
  async storedAt(stream: string, sequence: number): Promise<number | undefined> {
    return (await this.message(stream, sequence))?.time.getTime();
  }

  message(stream: string, sequence: number): Promise<StoredMsg | undefined> {
    return this.run(() =>
      this.manager.streams
        .getMessage(stream, { seq: sequence })
        .catch((error: unknown) =>
          error instanceof NatsError && error.api_error?.code === 404 ? undefined : Promise.reject(error),
        ),
    );
  }

  close(): Promise<void> {
    return this.nats.close();
  }
}

function newLink(): AbortController {
  const link = new AbortController();
  setMaxListeners(0, link.signal);
  return link;
}
