import type { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import type {
  ServerDuplexStream,
  sendUnaryData,
  UntypedHandleCall,
  UntypedServiceImplementation,
} from '@grpc/grpc-js';
import { callerOf, requireCertificateOf } from '../auth/interceptor.ts';
import type { Principal } from '../auth/principal.ts';
import type { RefusalReporter } from '../auth/refusal-reports.ts';
import type { Revocations } from '../auth/revocations.ts';
import type { Clock } from '../clock.ts';
import type { Log } from '../log.ts';
import { isRefusal, Refusal } from '../refusal.ts';
import { meterOfCaller, usageTrailers } from '../statistics/headers.ts';
import { type Span, startSpan } from '../telemetry/spans.ts';
import { readTrace, type Trace } from '../trace.ts';
import {
  type ByKind,
  type Definition,
  type Method,
  methodsOf,
  type RequestOf,
  type ResponseOf,
} from './definition.ts';
import { type ErrorStatus, statusOf } from './status.ts';

/** What a handler knows of its call. */
export interface Call {
  /** For a public RPC, a user with no name and no rights. */
  readonly principal: Principal;
  readonly token: string;
  readonly trace: Trace | undefined;
  /** The caller's IP address. */
  readonly address: string;
  /** Refuses, under TLS, a caller without that service's certificate. */
  requireCertificateOf(service: string): void;
  /** Aborted, with a `Refusal` as its reason, when the caller leaves, the token ends or the service stops. */
  readonly signal: AbortSignal;
}

/** A handler refuses by throwing a `Refusal`. Streams are async iterables, with back-pressure. */
export type Handlers<D extends Definition> = {
  readonly [K in keyof D]: ByKind<
    D[K],
    (request: RequestOf<D[K]>, call: Call) => Promise<ResponseOf<D[K]>>,
    (request: RequestOf<D[K]>, call: Call) => AsyncIterable<ResponseOf<D[K]>>,
    (requests: AsyncIterable<RequestOf<D[K]>>, call: Call) => Promise<ResponseOf<D[K]>>,
    (requests: AsyncIterable<RequestOf<D[K]>>, call: Call) => AsyncIterable<ResponseOf<D[K]>>
  >;
};

export interface HandlerDependencies {
  readonly log: Log;
  readonly clock: Clock;
  readonly stopping: AbortSignal;
  readonly revocations: Revocations;
  readonly reportRefusal: RefusalReporter;
}

type GrpcCall = EventEmitter &
  Pick<ServerDuplexStream<object, object>, 'metadata' | 'cancelled' | 'getPeer' | 'getAuthContext'>;
type Handler = (input: unknown, call: Call) => Promise<object> & AsyncIterable<object>;

const nobody: Principal = { kind: 'user', name: '', rights: [] };
const callerLeft = new Refusal('CANCELLED', 'The caller left.');
const tokenExpired = new Refusal(
  'UNAVAILABLE',
  'The token expired or was revoked during the call. Call again with a new one.',
);
const serviceStopping = new Refusal('UNAVAILABLE', 'The service is stopping. Call again.');

class OpenCall implements Call {
  readonly principal: Principal;
  readonly token: string;
  readonly trace: Trace | undefined;
  readonly span: Span | undefined;
  private readonly expiresAt: number | undefined;
  private readonly grounds: readonly string[];
  private readonly grpc: GrpcCall;
  private readonly dependencies: HandlerDependencies;
  private controller: AbortController | undefined;
  release = (): void => undefined;

  constructor(grpc: GrpcCall, path: string, dependencies: HandlerDependencies) {
    const caller = callerOf(grpc.metadata);
    this.principal = caller?.principal ?? nobody;
    this.token = caller?.token ?? '';
    this.expiresAt = caller?.expiresAt;
    this.grounds = caller?.grounds ?? [];
    const given = readTrace((name) => grpc.metadata.get(name)[0]?.toString());
    this.span = given && startSpan(path.slice(1), given, { 'rpc.system': 'grpc' });
    this.trace = this.span?.trace ?? given;
    this.grpc = grpc;
    this.dependencies = dependencies;
  }

  get address(): string {
    return this.grpc.getPeer().replace(/^\[?(?:::ffff:(?=\d+\.))?(.*?)\]?:\d+$/, '$1');
  }

  requireCertificateOf(service: string): void {
    requireCertificateOf(service, this.grpc);
  }

  // Made on first use: most calls are short and never look.
  get signal(): AbortSignal {
    if (this.controller) return this.controller.signal;

    const controller = new AbortController();
    const { stopping, clock, revocations } = this.dependencies;
    const onStop = (): void => controller.abort(serviceStopping);
    const onCancel = (): void => controller.abort(callerLeft);
    const expiry =
      this.expiresAt === undefined
        ? undefined
        : setTimeout(() => controller.abort(tokenExpired), this.expiresAt - clock.now());

    const onRevocation = (): void => {
      if (revocations.covers(this.grounds)) controller.abort(tokenExpired);
    };
    const stopListening = revocations.listen(onRevocation);
    onRevocation();
    stopping.addEventListener('abort', onStop);
    this.grpc.once('cancelled', onCancel);
    if (stopping.aborted) onStop();
    if (this.grpc.cancelled) onCancel();

    this.release = () => {
      clearTimeout(expiry);
      stopListening();
      stopping.removeEventListener('abort', onStop);
      this.grpc.off('cancelled', onCancel);
    };
    this.controller = controller;
    return controller.signal;
  }
}

function drained(stream: Writable, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      stream.off('drain', done);
      signal.removeEventListener('abort', done);
      resolve();
    };
    stream.on('drain', done);
    signal.addEventListener('abort', done);
  });
}

async function pump(responses: AsyncIterable<object>, stream: Writable, signal: AbortSignal): Promise<void> {
  for await (const response of responses) {
    signal.throwIfAborted();
    if (!stream.write(response)) await drained(stream, signal);
  }
  // A stream that was cut short must not look complete.
  signal.throwIfAborted();
}

async function* requestsOf(grpc: ServerDuplexStream<object, object>): AsyncGenerator<object> {
  try {
    yield* grpc.iterator({ destroyOnReturn: false });
  } catch (error) {
    throw grpc.cancelled ? callerLeft : error;
  }
}

function adapt(method: Method, handler: Handler, dependencies: HandlerDependencies): UntypedHandleCall {
  const failure = (error: unknown, { principal }: Call): ErrorStatus => {
    if (isRefusal(error, 'PERMISSION_DENIED'))
      dependencies.reportRefusal(principal, method.path, error.message);
    if (!(error instanceof Refusal)) dependencies.log.error({ err: error, rpc: method.path }, 'call failed');
    return statusOf(error);
  };
  type Incoming = ServerDuplexStream<object, object> & { request?: object };

  return async (grpc: Incoming, answer?: sendUnaryData<object>): Promise<void> => {
    const call = new OpenCall(grpc, method.path, dependencies);
    let fault: string | undefined;
    try {
      const start = (): ReturnType<Handler> =>
        handler(method.requestStream ? requestsOf(grpc) : grpc.request, call);
      if (method.responseStream) {
        await pump(start(), grpc, call.signal);
        grpc.end();
      } else {
        const meter = meterOfCaller(grpc.metadata);
        answer?.(null, await (meter ? meter.run(start, false) : start()), meter && usageTrailers(meter));
      }
    } catch (error) {
      fault = error instanceof Refusal ? error.code : 'INTERNAL';
      if (method.responseStream) grpc.emit('error', failure(error, call));
      else answer?.(failure(error, call));
    } finally {
      call.release();
      call.span?.end({}, fault);
    }
  };
}

export function implement<D extends Definition>(
  definition: D,
  handlers: Handlers<D>,
  dependencies: HandlerDependencies,
): UntypedServiceImplementation {
  // `Handlers<D>` has tied each handler to its method's kind, which `adapt` reads from the same definition.
  const erased: Record<string, unknown> = handlers;
  return Object.fromEntries(
    methodsOf(definition).map(([name, method]) => [
      name,
      adapt(method, erased[name] as Handler, dependencies),
    ]),
  );
}
