// How each process of an installation is started. Secrets travel as files, never in argv or a variable.

import { addressVariable, listenersOf, listenVariable, type Service, services } from '../catalog.ts';
import { confinesMarker, type Home } from '../home.ts';
import { entryPoint } from '../package.ts';
import { findProgram } from '../programs.ts';
import {
  adminPasswordSecret,
  sealingKeyFile,
  secretFile,
  serverUrl,
  serviceKeyHashes,
  signingKeyFile,
} from '../secrets.ts';
import { natsConfig, redisConfig } from '../server-config.ts';
import type { Site } from '../site-schema.ts';

/** `host:port` by process name. */
export type Addresses = Record<string, string>;

export interface Launch {
  program: string;
  arguments: string[];
  environment: Record<string, string>;
  /** What the process logs once it has bound its port. */
  listeningText: string;
}

const inheritedVariables = [
  'PATH',
  'HOME',
  'LANG',
  'LC_ALL',
  'TZ',
  'TMPDIR',
  'OPSFRAME_LOG_LEVEL',
  'OPSFRAME_SYSTEM',
  'OPSFRAME_PARTITIONS',
  'OPSFRAME_STEP_LIMITS',
  'OPSFRAME_CONFINE_WITH',
];

/** The few variables that pass from the user's shell to the installation. */
export function cleanEnvironment(): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const name of [
    ...inheritedVariables,
    ...Object.keys(process.env).filter((each) => each.startsWith('OTEL_')),
  ]) {
    const value = process.env[name];
    if (value) variables[name] = value;
  }
  // The supervisor reads "listening" in a service's log, and the quieter levels leave that line out.
  if (/^(warn|error)$/.test(variables.OPSFRAME_LOG_LEVEL ?? '')) variables.OPSFRAME_LOG_LEVEL = 'info';
  return variables;
}

export function launchOf(home: Home, name: string, addresses: Addresses, site?: Site): Launch {
  const service = services.find((candidate) => candidate.name === name);
  if (service === undefined) return serverLaunch(home, name, addressOf(addresses, name), site);
  const firstMetricsPort = site?.telemetry.firstMetricsPort;

  return {
    program: process.execPath,
    arguments: [entryPoint, 'serve', name],
    environment: {
      ...cleanEnvironment(),
      ...serviceVariables(home, service, addresses),
      OPSFRAME_LISTEN: addressOf(addresses, name),
      ...Object.fromEntries(
        listenersOf(name).map((listener) => [listenVariable(listener), addressOf(addresses, listener)]),
      ),
      ...(firstMetricsPort && {
        OPSFRAME_METRICS_LISTEN: `127.0.0.1:${firstMetricsPort + services.indexOf(service)}`,
      }),
    },
    listeningText: '"msg":"listening"',
  };
}

export function serverLaunch(home: Home, name: string, address: string, site?: Site): Launch {
  const [host = '', port = ''] = address.split(':');
  const data = home.path('data', name);

  if (name === 'redis') {
    const config = home.write('run/redis.conf', redisConfig(home));
    return {
      program: findProgram('redis-server'),
      arguments: [config, '--bind', host, '--port', port, '--dir', data],
      environment: {},
      listeningText: 'Ready to accept connections',
    };
  }

  const config = home.write('run/nats.conf', natsConfig(home, site));
  return {
    program: findProgram('nats-server'),
    arguments: ['--config', config, '--addr', host, '--port', port, '--jetstream', '--store_dir', data],
    // Without a limit, Go lets the heap double while large output streams through.
    environment: { GOMEMLIMIT: '128MiB' },
    listeningText: 'Server is ready',
  };
}

/** Everything a service needs from its home, except where to listen. */
export function serviceVariables(home: Home, service: Service, addresses: Addresses): Record<string, string> {
  const variables: Record<string, string> = { OPSFRAME_SITE_FILE: home.path('site.yaml') };

  for (const { name } of services.filter((other) => !other.runsJobs && !other.listeners)) {
    variables[addressVariable(name)] = addressOf(addresses, name);
  }

  for (const server of ['redis', 'nats'] as const) {
    if (!service[server]) continue;
    const url = serverUrl(home, server, service.name, addressOf(addresses, server));
    variables[`OPSFRAME_${server.toUpperCase()}_URL_FILE`] = home.write(
      `run/${service.name}.${server}-url`,
      url,
    );
  }

  if (service.runsJobs) {
    variables.OPSFRAME_WORK_DIRECTORY = home.path('work');
    variables.OPSFRAME_HIDDEN_PATH = home.root;
    if (home.read(confinesMarker) !== undefined) variables.OPSFRAME_CONFINE_DEFAULT = 'others';
  }
  if (service.name === 'scheduler' && addresses.web) variables.OPSFRAME_WEB_URL = `http://${addresses.web}`;
  if (service.name === 'power') variables.OPSFRAME_EXPORT_DIRECTORY = home.path('exports');
  if (service.name === 'canzlog') variables.OPSFRAME_ARCHIVE_DIRECTORY = home.path('data', 'canzlog');
  if (service.name === 'devices') variables.OPSFRAME_DEVICES_DIRECTORY = home.path('data', 'devices');
  if (service.name === 'security') return { ...variables, ...securityVariables(home) };
  return { ...variables, OPSFRAME_SERVICE_KEY_FILE: secretFile(home, `${service.name}-key`) };
}

function securityVariables(home: Home): Record<string, string> {
  return {
    OPSFRAME_SIGNING_KEY_FILE: signingKeyFile(home),
    OPSFRAME_SEALING_KEY_FILE: sealingKeyFile(home),
    OPSFRAME_ADMIN_PASSWORD_FILE: secretFile(home, adminPasswordSecret),
    OPSFRAME_SERVICE_KEY_HASHES_FILE: home.write('run/service-key-hashes.json', serviceKeyHashes(home)),
  };
}

export function addressOf(addresses: Addresses, name: string): string {
  const address = addresses[name];
  if (address === undefined) throw new Error(`no address is known for ${name}`);
  return address;
}
