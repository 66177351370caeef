// The web console's listener. The application loads at the first request, since many gateways never get one.
import { createServer, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { ownCertificates } from '../../../lib/platform/tls.ts';
import type { Gateway } from '../gateway.ts';
import { listen } from '../listening.ts';

const connectionsMax = 5000;

export async function serveWeb(gateway: Gateway): Promise<void> {
  const { service } = gateway;
  const certificates = ownCertificates();
  const address = service.environment.guardedAddress('OPSFRAME_WEB_LISTEN', Boolean(certificates));

  let application: Promise<RequestListener> | undefined;
  const listener: RequestListener = async (request, response) => {
    application ??= import('./application.ts').then(({ createApplication }) =>
      createApplication(gateway, address),
    );
    (await application)(request, response);
  };
  const secure = certificates && createSecureServer(listener);
  certificates?.follow(() => secure?.setSecureContext({ ...certificates.current.identity }));
  const server = secure ?? createServer(listener);
  server.maxConnections = connectionsMax;
  server.keepAliveTimeout = 75_000;

  await listen(server, address, 'OPSFRAME_WEB_LISTEN');
  service.log.info({ web: server.address() }, 'serving the web console');
}
