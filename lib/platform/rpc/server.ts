import { Server, ServerCredentials } from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { authInterceptor } from '../auth/interceptor.ts';
import type { TokenVerifier } from '../auth/tokens.ts';
import { Refusal } from '../refusal.ts';
import { type Definition, methodsOf } from './definition.ts';
import { type Handlers, implement, type Surroundings } from './handlers.ts';
import { addReflection } from './reflection.ts';

const drainMsMax = 3000;

/** A gRPC server with the auth interceptor, health and reflection. */
export class RpcServer {
  private readonly server: Server;
  private readonly health = new HealthImplementation({ '': 'NOT_SERVING' });
  private readonly services: string[] = [];
  private readonly surroundings: Surroundings;

  constructor(verifier: TokenVerifier, surroundings: Surroundings) {
    this.surroundings = surroundings;
    this.server = new Server({
      interceptors: [authInterceptor(verifier, surroundings.reportRefusal)],
      'grpc.enable_channelz': 0,
      'grpc.keepalive_time_ms': 20_000,
      'grpc.keepalive_timeout_ms': 20_000,
      'grpc-node.flow_control_window': 2 * 1024 * 1024,
    });
  }

  serve<D extends Definition>(definition: D, handlers: Handlers<D>): void {
    const methods = methodsOf(definition);
    this.server.addService(Object.fromEntries(methods), implement(definition, handlers, this.surroundings));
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

    return new Promise((resolve, reject) => {
      this.server.bindAsync(address, ServerCredentials.createInsecure(), (error, port) => {
        if (!error) return resolve(address.replace(/\d+$/, String(port)));
        const message = `Cannot listen on ${address}: ${error.message}. Set OPSFRAME_LISTEN to a free port.`;
        reject(new Refusal('FAILED_PRECONDITION', message));
      });
    });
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
