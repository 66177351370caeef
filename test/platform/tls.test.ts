import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Home } from '../../installation/home.ts';
import { authorities } from '../../installation/site-generation/certificates.ts';
import { Certificates, serverTlsOptions } from '../../lib/platform/tls.ts';
import { temporaryFolder, until } from '../harness/index.ts';

test('connections to Redis and NATS share one TLS context, until the certificates change', async () => {
  const home = new Home(temporaryFolder());
  onTestFinished(() => rmSync(home.root, { recursive: true }));
  home.create();
  const [present, next] = await authorities(home);
  const certificates = Certificates.ofAuthority(home.write('ca.crt', present.certificate));

  const options = serverTlsOptions(certificates);
  const first = options.secureContext;
  expect(first).toBeDefined();
  expect(serverTlsOptions(certificates).secureContext).toBe(first);

  home.write('ca.crt', next.certificate);
  await until(() => options.secureContext !== first);
});
