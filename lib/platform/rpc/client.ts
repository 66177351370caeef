import { randomUUID } from 'node:crypto';
import { Readable, type Writable } from 'node:stream';
import { type ClientDuplexStream, type ClientUnaryCall, Client as GrpcClient, Metadata } from '@grpc/grpc-js';
import type { TokenSource } from '../auth/token-source.ts';
import { isRefusal } from '../refusal.ts';
import { nameCommand, takeUsage } from '../statistics/headers.ts';
import { countIo, currentMeter } from '../statistics/meter.ts';
import { type Certificates, certificateName, ownCertificates } from '../tls.ts';
import type { Trace } from '../trace.ts';
import { channelCredentials } from './credentials.ts';
import {
  type ByKind,
  type Definition,
  type Method,
  methodsOf,
  type RequestOf,
  type ResponseOf,
} from './definition.ts';
import { retrying } from './retry.ts';
import { refusalOf } from './status.ts';

export interface CallOptions {
  /** The deadline of one attempt. Default: 30 s for a unary call, none for a stream. May be Infinity. */
  readonly deadlineMs?: number;
  /** How long a unary or client-streaming call is retried while the service is away. Default: 10 s. */
  readonly outageMsMax?: number;
  readonly signal?: AbortSignal;
  readonly trace?: Trace | undefined;
  /** Calls as someone else, as the console does for a user's command. */
  readonly token?: string;
}

export interface Peer {
  /** By default the service whose contract it is. */
  readonly service: string;
  /** By default this process's own. Undefined is plain text. */
  readonly certificates: Certificates | undefined;
}

type Parts<T> = Iterable<T> | AsyncIterable<T>;

/**
 * Every failure is a `Refusal`, except on a raw duplex stream (see `refusalOf`). An empty `requestId` is
 * filled in, but not inside a client stream. Server streams are not retried: wrap them in `resuming`.
 */
export type Client<D extends Definition> = {
  readonly [K in keyof D]: ByKind<
    D[K],
    (request: RequestOf<D[K]>, options?: CallOptions) => Promise<ResponseOf<D[K]>>,
    (request: RequestOf<D[K]>, options?: CallOptions) => AsyncGenerator<ResponseOf<D[K]>>,
    (parts: () => Parts<RequestOf<D[K]>>, options?: CallOptions) => Promise<ResponseOf<D[K]>>,
    (options?: CallOptions) => Promise<ClientDuplexStream<RequestOf<D[K]>, ResponseOf<D[K]>>>
  >;
} & { close(): void };

const channelOptions = {
  'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.keepalive_time_ms': 20_000,
  'grpc.keepalive_timeout_ms': 10_000,
  // A pod that is replaced has another address, which the default would wait 30 seconds to learn.
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.enable_retries': 0,
  'grpc.enable_channelz': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.use_local_subchannel_pool': 1,
  'grpc-node.flow_control_window': 2 * 1024 * 1024,
};

function targetOf(addresses: string): string {
  if (/^([\d.]+:\d+,?)+$/.test(addresses)) return `ipv4:${addresses}`;
  return addresses.startsWith('[') ? `ipv6:${addresses}` : `dns:${addresses}`;
}

function deadlineOf(deadlineMs: number): { deadline?: number } {
  return Number.isFinite(deadlineMs) ? { deadline: Date.now() + deadlineMs } : {};
}

/** Cancels the call when the signal is aborted; returns how to stop listening. */
function cancelOn(signal: AbortSignal | undefined, call: { cancel(): void }): () => void {
  const cancel = (): void => call.cancel();
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);
  return () => signal?.removeEventListener('abort', cancel);
}

class Connection {
  readonly grpc: GrpcClient;
  private readonly peer: string;
  private readonly tokens: TokenSource | undefined;

  constructor(addresses: string, { service, certificates }: Peer, tokens: TokenSource | undefined) {
    this.grpc = new GrpcClient(targetOf(addresses), channelCredentials(certificates), {
      ...channelOptions,
      ...(certificates && { 'grpc.ssl_target_name_override': certificateName(service) }),
    });
    this.peer = `The ${service} service at ${addresses}`;
    this.tokens = tokens;
  }

  unary(method: Method, given: object, options: CallOptions): Promise<object> {
    const needsId = 'requestId' in given && given.requestId === '';
    const request = needsId ? { ...given, requestId: randomUUID() } : given;
    return this.answered(options, (metadata, done) =>
      this.grpc.makeUnaryRequest(
        method.path,
        method.requestSerialize,
        method.responseDeserialize,
        request,
        metadata,
        deadlineOf(options.deadlineMs ?? 30_000),
        done,
      ),
    );
  }

  clientStream(method: Method, parts: () => Parts<object>, options: CallOptions): Promise<object> {
    return this.answered(options, (metadata, done) => {
      const call = this.grpc.makeClientStreamRequest(
        method.path,
        method.requestSerialize,
        method.responseDeserialize,
        metadata,
        deadlineOf(options.deadlineMs ?? Number.POSITIVE_INFINITY),
        done,
      );
      const source = Readable.from(parts(), { highWaterMark: 1 });
      source.on('error', (error) => {
        done(error);
        call.cancel();
      });
      call.on('status', () => source.destroy());
      source.pipe<Writable>(call);
      return call;
    });
  }

  async *serverStream(method: Method, request: object, options: CallOptions): AsyncGenerator<object> {
    const token = await this.tokenFor(options);
    try {
      yield* this.streamWith(token, method, request, options);
    } catch (error) {
      // A token is refused before anything is sent, so nothing comes twice.
      if (!this.mayRenew(token, options, error)) throw error;
      yield* this.streamWith(await this.tokenFor(options), method, request, options);
    }
  }

  private async *streamWith(
    token: string | undefined,
    method: Method,
    request: object,
    options: CallOptions,
  ): AsyncGenerator<object> {
    const call = this.grpc.makeServerStreamRequest(
      method.path,
      method.requestSerialize,
      method.responseDeserialize,
      request,
      metadataOf(token, options),
      deadlineOf(options.deadlineMs ?? Number.POSITIVE_INFINITY),
    );
    // Cancelling emits an error, which nobody would be listening for once the reader has left.
    call.on('error', () => undefined);
    const release = cancelOn(options.signal, call);
    try {
      yield* call;
    } catch (error) {
      throw refusalOf(error, this.peer);
    } finally {
      release();
      call.cancel();
    }
  }

  async duplex(method: Method, options: CallOptions): Promise<ClientDuplexStream<object, object>> {
    const token = await this.tokenFor(options);
    const metadata = metadataOf(token, options);
    const { path, requestSerialize, responseDeserialize } = method;
    const call = this.grpc.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, metadata);
    call.on('status', cancelOn(options.signal, call));
    // The caller opens the stream again, and must not get a refused token a second time.
    call.on('error', (error) => this.mayRenew(token, options, refusalOf(error, this.peer)));
    return call;
  }

  private async tokenFor(options: CallOptions): Promise<string | undefined> {
    return options.token ?? this.tokens?.token();
  }

  private mayRenew(token: string | undefined, options: CallOptions, error: unknown): boolean {
    const ours = token !== undefined && options.token === undefined;
    return ours && isRefusal(error, 'UNAUTHENTICATED') && Boolean(this.tokens?.discard(token));
  }

  private answered(
    options: CallOptions,
    start: (metadata: Metadata, done: (error: Error | null, response?: object) => void) => ClientUnaryCall,
  ): Promise<object> {
    const send = (token: string | undefined): Promise<object> =>
      new Promise((resolve, reject) => {
        let release = (): void => undefined;
        const call = start(metadataOf(token, options), (error, response) => {
          release();
          if (response) resolve(response);
          else reject(refusalOf(error, this.peer));
        });
        release = cancelOn(options.signal, call);
        const meter = currentMeter();
        if (meter) call.on('status', ({ metadata }) => takeUsage(metadata, meter));
      });

    const attempt = async (): Promise<object> => {
      const token = await this.tokenFor(options);
      try {
        return await send(token);
      } catch (error) {
        if (!this.mayRenew(token, options, error)) throw error;
        return send(await this.tokenFor(options));
      }
    };
    return retrying(attempt, { outageMsMax: options.outageMsMax ?? 10_000, signal: options.signal });
  }
}

function metadataOf(token: string | undefined, { trace }: CallOptions): Metadata {
  const metadata = new Metadata();
  if (token !== undefined) metadata.set('authorization', `Bearer ${token}`);
  for (const [name, value] of Object.entries(trace ?? {})) metadata.set(name, value);
  countIo();
  nameCommand(metadata, currentMeter());
  return metadata;
}

/** `addresses` is `host:port`, or a comma list of replicas by IP address. Calls go round all replicas. */
export function connect<D extends Definition>(
  definition: D,
  addresses: string,
  tokens?: TokenSource,
  peer: Partial<Peer> = {},
): Client<D> {
  const methods = methodsOf(definition);
  // A contract's package names the service that serves it, except that the scheduler serves flows.
  const area = methods[0]?.[1].path.split('.')[1] ?? '';
  const service = area === 'flow' ? 'scheduler' : area;
  const connection = new Connection(addresses, { service, certificates: ownCertificates(), ...peer }, tokens);

  const stubOf = (method: Method): unknown => {
    if (method.requestStream && method.responseStream) {
      return (options: CallOptions = {}) => connection.duplex(method, options);
    }
    if (method.requestStream) {
      return (parts: () => Parts<object>, options: CallOptions = {}) =>
        connection.clientStream(method, parts, options);
    }
    return (request: object, options: CallOptions = {}) =>
      method.responseStream
        ? connection.serverStream(method, request, options)
        : connection.unary(method, request, options);
  };

  // The stubs are built from the same definition that `Client<D>` maps, which the checker cannot follow.
  const stubs = Object.fromEntries(methods.map(([name, method]) => [name, stubOf(method)]));
  return { ...stubs, close: () => connection.grpc.close() } as Client<D>;
}
