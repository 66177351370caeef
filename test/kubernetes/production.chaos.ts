import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { secret } from '../../installation/secrets.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { connect } from '../../lib/platform/rpc/client.ts';
import { Certificates } from '../../lib/platform/tls.ts';
import { judge } from '../chaos/checkers.ts';
import { injectFaults } from '../chaos/faults.ts';
import { chaosSettings, Load } from '../chaos/load.ts';
import { until } from '../harness/index.ts';
import { Emulator } from '../harness/terminal.ts';
import { LocalSite } from './local-site.ts';

const site = new LocalSite();
const noRetry = { outageMsMax: 0 };

beforeAll(async () => {
  await site.create('production', { ...chaosSettings, leaseMs: 30_000 });
  await site.start();
}, 240_000);
afterAll(() => {
  if (process.env.OPSFRAME_TEST_LOGS) site.saveLogs(process.env.OPSFRAME_TEST_LOGS);
  return site.stop();
});

test('a job runs, and the second partition pod has names of its own', async () => {
  expect(await site.admin.wait(await site.admin.submit(['true']))).toMatchObject({ maxReturnCode: 0 });
  const { partitions } = await site.admin.power.listPartitions({});
  expect(
    partitions
      .filter(({ stopped }) => !stopped)
      .map(({ name }) => name)
      .join(),
  ).toBe('BG,F2,F3,F4,F5,G1,G2,G3,G4,G5');
  const metrics = await fetch(`http://${site.podsOf('power')[0].addresses.own}:9464/metrics`);
  expect(await metrics.text()).toContain('opsframe_certificate_expiry_timestamp_seconds{');
});

test('a terminal signs on over TLS', async () => {
  const trust = ['-cafile', site.home.path('mounts', 'cli', 'ca.crt'), '-accepthostname', 'opsframe-gateway'];
  const terminal = new Emulator(undefined, trust);
  onTestFinished(() => terminal.close());
  await terminal.connect(`L:${site.podsOf('gateway')[0].addresses.own}:3270`);
  expect(await terminal.signOn('admin', site.adminPassword)).toContain('MAIN MENU');
});

test("nothing is served in plain text, and a service's key or token needs its own certificate", async () => {
  const as = (mount, service = 'security') =>
    connect(SecurityServiceService, site.address('security'), undefined, {
      service,
      certificates: mount && Certificates.inDirectory(site.home.path('mounts', mount)),
    });
  const credential = {
    $case: 'service',
    value: { service: 'scheduler', key: secret(site.home, 'scheduler-key') },
  };
  const attempt = (client, call = () => client.login({ credential }, noRetry)) =>
    call().finally(() => client.close());

  await expect(attempt(as(undefined))).rejects.toThrow('If it speaks TLS');
  await expect(attempt(as('scheduler', 'power'))).rejects.toThrow("another service's certificate");
  for (const mount of ['cli', 'partition'])
    await expect(attempt(as(mount))).rejects.toThrow('a certificate for opsframe-scheduler');

  const { token } = await attempt(as('scheduler'));
  const thief = as('partition');
  await expect(
    attempt(thief, () => thief.delegate({ user: 'ADMIN', siteWork: false }, { token })),
  ).rejects.toThrow('a certificate for');
});

test('new keys and certificates, and a rolling restart, fail no job under load', {
  timeout: 400_000,
}, async () => {
  const load = await new Load(site, 'R').start();
  const oldToken = await site.admin.tokens.token();
  const [power] = site.podsOf('power');
  const served = async () => {
    const socket = connectTls({
      host: power.addresses.own,
      port: 7000,
      servername: 'opsframe-power',
      ca: site.certificates.current.ca,
      ALPNProtocols: ['h2'],
    });
    await once(socket, 'secureConnect');
    const { fingerprint } = socket.getPeerCertificate();
    socket.destroy();
    return fingerprint;
  };

  for (const what of ['signing-key', 'authority']) await site.command(['rotate', what, site.home.root]);
  await site.apply();
  const renewed = new X509Certificate(readFileSync(site.home.path('mounts/power/tls.crt'))).fingerprint;
  await until(async () => (await served()) === renewed, 'the new certificate', 30_000, 500);

  // As kubectl does it: the workloads side by side, and each one's pods in turn.
  const roll = async (app) => {
    for (const pod of site.podsOf(app)) {
      await pod.stop('SIGTERM');
      pod.start();
      await pod.ready();
    }
  };
  await Promise.all(
    [...new Set(site.lasting.map(({ app }) => app))]
      .filter((app) => !['redis', 'sentinel', 'nats'].includes(app))
      .map(roll),
  );
  for (const app of ['redis', 'sentinel', 'nats']) await roll(app);
  await load.stop();
  const { breaches, counts } = await judge(site, load);
  expect([breaches, counts.interrupted]).toEqual([{}, []]);

  const withOldToken = () =>
    site.admin.power.listPartitions({}, { token: oldToken }).then(
      () => 'OK',
      ({ code }) => code,
    );
  expect(await withOldToken()).toBe('OK');
  await site.command(['rotate', 'signing-key', site.home.root]);
  await site.apply();
  await expect.poll(withOldToken, { timeout: 30_000, interval: 300 }).toBe('UNAUTHENTICATED');
});

test('a short run of faults breaks no invariant', { timeout: 400_000 }, async () => {
  const load = await new Load(site, 'F').start();
  const faults = await injectFaults(site, 1, 2, false).finally(() => load.stop());
  onTestFailed(() => console.log(faults));
  expect((await judge(site, load)).breaches).toEqual({});
});
