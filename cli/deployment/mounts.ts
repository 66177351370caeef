// What each pod gets as its Secret, and each Compose container as a directory: its own credentials and no other's.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { certificateName } from '../../lib/platform/tls.ts';
import { services } from '../installation/catalog.ts';
import type { Home } from '../installation/home.ts';
import {
  adminPasswordSecret,
  maintenanceUser,
  secret,
  serverPassword,
  serviceKeyHashes,
  signingKeyFile,
  subscriberUser,
} from '../installation/secrets.ts';
import { lines } from '../installation/server-config.ts';
import { natsUsers, redisUsers, sentinelUsers, subscriberNamed } from '../installation/server-users.ts';
import { readSite } from '../installation/site-file.ts';
import { authorities, issue } from './certificates.ts';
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

function credentialsOf(site: Home, plan: Plan, subscribers: Record<string, string[]>): Record<string, Files> {
  const urls = (user: string, uses: { redis: boolean; nats: boolean }): Files => ({
    ...(uses.redis && { 'redis-url': urlOf(site, plan, 'redis', user) }),
    ...(uses.nats && { 'nats-url': urlOf(site, plan, 'nats', user) }),
  });
  const own = (name: string): Files =>
    name === 'security'
      ? {
          'signing-key.pem': readFileSync(signingKeyFile(site), 'utf8'),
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
      'users.conf': lines(...natsUsers(site, subscribers)),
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

/** Keeps every secret that exists, and issues new certificates. */
export async function writeMounts(site: Home, plan: Plan): Promise<void> {
  const { subscribers } = await readSite(site);
  const all = await authorities(site);
  const trust = { 'ca.crt': all.map(({ certificate }) => certificate).join('') };

  const mounts = credentialsOf(site, plan, subscribers);
  for (const [name, files] of Object.entries(mounts)) {
    // A job can read its partition's key, so that certificate is good for no name that a client connects to.
    const more = name === 'partition' ? [] : plan.names;
    const pods = ['redis', 'sentinel', 'nats'].includes(name)
      ? [0, 1, 2].map((index) => `opsframe-${name}-${index}.opsframe-${name}`)
      : [];
    const { certificate, key } = await issue(all[0], [certificateName(name), ...pods, ...more]);
    Object.assign(files, trust, { 'tls.crt': certificate, 'tls.key': key });
  }
  mounts.cli = trust;
  for (const [name, files] of Object.entries(mounts)) writeMount(site, name, files);

  // Without a hash in its name, a changed Secret reaches the running pods, which read it again.
  const secretGenerator = Object.entries(mounts).map(([name, files]) => ({
    name: `opsframe-${name}`,
    files: Object.keys(files).map((file) => `${name}/${file}`),
  }));
  site.write(
    'mounts/kustomization.yaml',
    stringify({ generatorOptions: { disableNameSuffixHash: true }, secretGenerator }),
  );

  if (plan.natsUrl) return;
  for (const user of [subscriberUser, ...Object.keys(subscribers).map(subscriberNamed)])
    site.write(`secrets/${user}.url`, `${urlOf(site, plan, 'nats', user)}\n`);
}
