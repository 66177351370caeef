// The listener for 3270 terminals. The panels load with the first one, since many gateways never get any.
import { createServer, type Socket } from 'node:net';
import { createServer as createSecureServer } from 'node:tls';
import { ownCertificates } from '../../../lib/platform/tls.ts';
import type { Gateway } from '../gateway.ts';
import { listen } from '../listening.ts';

const connectionsMax = 1000;
const handshakeMs = 30_000;

export async function serveTerminals(gateway: Gateway): Promise<void> {
  const certificates = ownCertificates();
  const accept = async (socket: Socket): Promise<void> => {
    socket.on('error', () => socket.destroy());
    const { attend } = await import('./connection.ts');
    await attend(gateway, socket);
  };
  const secure = certificates && createSecureServer({ handshakeTimeout: handshakeMs }, accept);
  secure?.on('tlsClientError', (_error, socket) => socket.destroy());
  certificates?.follow(() => secure?.setSecureContext({ ...certificates.current.identity }));
  const server = secure ?? createServer(accept);
  server.maxConnections = connectionsMax;

  const variable = 'OPSFRAME_TN3270_LISTEN';
  const { environment, log } = gateway.service;
  await listen(server, environment.guardedAddress(variable, Boolean(certificates)), variable);
  log.info({ tn3270: server.address() }, 'serving 3270 terminals');
}
