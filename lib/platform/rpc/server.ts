import { Server, type ServerCredentials } from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { authInterceptor } from '../auth/interceptor.ts';
import type { TokenVerifier } from '../auth/tokens.ts';
import { Refusal } from '../refusal.ts';
import { ownCertificates } from '../tls.ts';
import { serverCredentials } from './credentials.ts';
import { type Definition, methodsOf } from './definition.ts';
import { type HandlerDependencies, type Handlers, implement } from './handlers.ts';
import { addReflection } from './reflection.ts';

const drainMsMax = 3000;
const messageBytesMax = 4 * 1024 * 1024;
/** On one connection. A gateway carries a stream for each of its users. */
const callsAtOnceMax = 10_000;
/** Then a client connects again, and so learns of new replicas and certificates. Its calls go on to their end. */
const connectionAgeMsMax = 300_000;

function bind(
  server: Server,
  address: string,
  credentials: ServerCredentials,
  variable: string,
): Promise<string> {
  return new Promise((resolve, reject) => {
    server.bindAsync(address, credentials, (error, port) => {
      if (!error) return resolve(address.replace(/\d+$/, String(port)));
      const message = `Cannot listen on ${address}: ${error.message}. Set ${variable} to a free port.`;
      reject(new Refusal('FAILED_PRECONDITION', message));
    });
  });
}

/**
 * Health alone and in plain text, which is all that a kubelet's probe speaks. The service `liveness` serves for as
 * long as the process answers. Returns how to set the whole service's health.
 */
export async function serveProbes(address: string): Promise<(serving: boolean) => void> {
  const server = new Server({ 'grpc.enable_channelz': 0 });
  const health = new HealthImplementation({ '': 'NOT_SERVING', liveness: 'SERVING' });
  health.addToServer(server);
  await bind(server, address, serverCredentials(undefined), 'OPSFRAME_PROBE_LISTEN');
  return (serving) => health.setStatus('', serving ? 'SERVING' : 'NOT_SERVING');
}

/** A gRPC server with the auth interceptor, health and reflection. */
export class RpcServer {
  private readonly server: Server;
  private readonly health = new HealthImplementation({ '': 'NOT_SERVING' });
  private readonly services: string[] = [];
  private readonly dependencies: HandlerDependencies;

  constructor(verifier: TokenVerifier, dependencies: HandlerDependencies) {
    this.dependencies = dependencies;
    this.server = new Server({
      interceptors: [authInterceptor(verifier, dependencies.reportRefusal)],
      'grpc.enable_channelz': 0,
      'grpc.max_receive_message_length': messageBytesMax,
      'grpc.max_concurrent_streams': callsAtOnceMax,
      'grpc.max_connection_age_ms': connectionAgeMsMax,
      'grpc.keepalive_time_ms': 20_000,
      'grpc.keepalive_timeout_ms': 20_000,
      'grpc-node.flow_control_window': 2 * 1024 * 1024,
    });
  }

  serve<D extends Definition>(definition: D, handlers: Handlers<D>): void {
    const methods = methodsOf(definition);
    this.server.addService(Object.fromEntries(methods), implement(definition, handlers, this.dependencies));
    this.services.push(methods[0]?.[1].path.split('/')[1] ?? '');
  }

  setServing(serving: boolean): void {
    for (const service of ['', ...this.services]) {
      this.health.setStatus(service, serving ? 'SERVING' : 'NOT_SERVING');
    }
  }

  /** Returns the address with the port that was bound. */
  listen(address: string): Promise<string> {
    this.health.addToServer(this.server);
    addReflection(this.server, this.services);
    return bind(this.server, address, serverCredentials(ownCertificates()), 'OPSFRAME_LISTEN');
  }

  /** Lets calls in progress finish, for a short while. */
  close(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.server.forceShutdown();
        resolve();
      }, drainMsMax);
      this.server.tryShutdown(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }
}
