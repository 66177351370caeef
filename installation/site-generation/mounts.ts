// What each pod gets as its Secret, and each Compose container as a directory: its own credentials and no other's.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { certificateName } from '../../lib/platform/tls.ts';
import { services } from '../catalog.ts';
import type { Home } from '../home.ts';
import {
  adminPasswordSecret,
  maintenanceUser,
  sealingKeyFile,
  secret,
  serverPassword,
  serviceKeyHashes,
  signingKeyFile,
  subscriberUser,
} from '../secrets.ts';
import { lines } from '../server-config.ts';
import { type NatsAccess, natsUsers, redisUsers, sentinelUsers, subscriberNamed } from '../server-users.ts';
import { readSite } from '../site-file.ts';
import { authorities, certificateFor } from './certificates.ts';
import { writeComponent } from './kustomization.ts';
import type { Plan } from './plan.ts';

type Files = Record<string, string>;

function podsOf(server: string, port: number): string {
  return [0, 1, 2].map((index) => `opsframe-${server}-${index}.opsframe-${server}:${port}`).join();
}

function urlOf(site: Home, plan: Plan, server: 'redis' | 'nats', user: string): string {
  const login = `${user}:${serverPassword(site, server, user)}`;
  const isProduction = plan.overlay === 'production';
  if (server === 'nats')
    return (
      plan.natsUrl ??
      (isProduction ? `tls://${login}@${podsOf('nats', 4222)}` : `nats://${login}@opsframe-nats:4222`)
    );
  return (
    plan.redisUrl ??
    (isProduction
      ? `rediss+sentinel://${login}@${podsOf('sentinel', 26_379)}/opsframe`
      : `redis://${login}@opsframe-redis:6379`)
  );
}

function credentialsOf(site: Home, plan: Plan, access: NatsAccess): Record<string, Files> {
  const urls = (user: string, uses: { redis: boolean; nats: boolean }): Files => ({
    ...(uses.redis && { 'redis-url': urlOf(site, plan, 'redis', user) }),
    ...(uses.nats && { 'nats-url': urlOf(site, plan, 'nats', user) }),
  });
  const own = (name: string): Files =>
    name === 'security'
      ? {
          'signing-key.pem': readFileSync(signingKeyFile(site), 'utf8'),
          'sealing-key': readFileSync(sealingKeyFile(site), 'utf8'),
          'service-key-hashes.json': serviceKeyHashes(site),
          'admin-password': secret(site, adminPasswordSecret),
        }
      : { 'service-key': secret(site, `${name}-key`) };
  const password = serverPassword(site, 'redis', maintenanceUser);
  const route = serverPassword(site, 'nats', 'route');

  return {
    ...Object.fromEntries(
      services.map((service) => [service.name, { ...own(service.name), ...urls(service.name, service) }]),
    ),
    maintenance: urls(maintenanceUser, { redis: true, nats: true }),
    redis: {
      'users.acl': lines(...redisUsers(site)),
      'replication.conf': lines(`masteruser ${maintenanceUser}`, `masterauth ${password}`),
    },
    sentinel: {
      'users.acl': lines(...sentinelUsers(site)),
      'logins.conf': lines(
        `sentinel auth-user opsframe ${maintenanceUser}`,
        `sentinel auth-pass opsframe ${password}`,
        `sentinel sentinel-user ${maintenanceUser}`,
        `sentinel sentinel-pass ${password}`,
      ),
    },
    nats: {
      'users.conf': lines(...natsUsers(site, access)),
      'routes.conf': lines(
        `authorization { user: route, password: "${route}", timeout: 10 }`,
        `routes: ${JSON.stringify(
          podsOf('nats', 6222)
            .split(',')
            .map((pod) => `nats://route:${route}@${pod}`),
        )}`,
      ),
    },
  };
}

/** The site's directory is private. These files are readable, because a container's user is not their owner. */
function writeMount(site: Home, name: string, files: Files): void {
  mkdirSync(site.path('mounts', name), { recursive: true, mode: 0o755 });
  for (const [file, text] of Object.entries(files)) {
    const path = site.path('mounts', name, file);
    writeFileSync(`${path}.new`, text, { mode: 0o644 });
    renameSync(`${path}.new`, path);
  }
}

function namesOf(mount: string, { names, namespace }: Plan): string[] {
  const own = certificateName(mount);
  // An unconfined job can read its partition's key, so that certificate is good for no name that a client connects to.
  if (mount === 'partition') return [own];
  const pods = ['redis', 'sentinel', 'nats'].includes(mount)
    ? [0, 1, 2].map((index) => `${own}-${index}.${own}`)
    : [];
  const inCluster = [own, ...pods].flatMap((name) => [
    name,
    `${name}.${namespace}.svc`,
    `${name}.${namespace}.svc.cluster.local`,
  ]);
  return [...inCluster, ...names, ...(mount === 'gateway' ? ['localhost'] : [])];
}

/** Keeps every secret that exists. */
export async function writeMounts(site: Home, plan: Plan, renews = false): Promise<void> {
  const settings = await readSite(site);
  const all = await authorities(site);
  const trust = { 'ca.crt': all.map(({ certificate }) => certificate).join('') };
  const serversCa = site.read('servers-ca.crt');

  const mounts = credentialsOf(site, plan, settings);
  for (const [name, files] of Object.entries(mounts)) {
    const { certificate, key } = await certificateFor(site, all[0], namesOf(name, plan), renews);
    Object.assign(
      files,
      trust,
      { 'tls.crt': certificate, 'tls.key': key },
      serversCa && files['redis-url'] && { 'servers-ca.crt': serversCa },
    );
  }
  mounts.cli = trust;
  for (const [name, files] of Object.entries(mounts)) writeMount(site, name, files);
  writeComponent(site, plan, mounts);

  if (plan.natsUrl) return;
  for (const user of [subscriberUser, ...Object.keys(settings.subscribers).map(subscriberNamed)])
    site.write(
      `secrets/${user}.url`,
      `${urlOf(site, plan, 'nats', user).replaceAll(':4222', `.${plan.namespace}.svc:4222`)}
`,
    );
}
