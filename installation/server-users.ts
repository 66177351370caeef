// Who may do what in Redis and NATS, for a home's private servers and for those of a cluster alike.
import { flowSignalSubjects, flowStream, inboxOf } from '../lib/contracts/subjects.ts';
import { services } from './catalog.ts';
import type { Home } from './home.ts';
import { maintenanceUser, serverPassword, sha256, subscriberUser } from './secrets.ts';
import type { Site } from './site-schema.ts';

export type NatsAccess = Pick<Site, 'subscribers' | 'flows'>;

/** The streams of other services that a service reads. Canzlog also sizes the console's. */
const streamsRead: Record<string, string[]> = { scheduler: ['OPSFRAME_POWER'] };
const streamsKept: Record<string, string[]> = {
  canzlog: ['OPSFRAME_CONSOLE'],
  scheduler: ['OPSFRAME_SCHEDULER', 'OPSFRAME_FLOW'],
  power: ['OPSFRAME_POWER', 'OPSFRAME_POWER_BLOBS'],
  editor: ['OPSFRAME_EDITOR', 'OPSFRAME_EDITOR_BLOBS'],
};

function redisLines(home: Home, rulesOf: (service: string) => string): string[] {
  const user = (name: string, rules: string): string =>
    `user ${name} on #${sha256(serverPassword(home, 'redis', name))} ${rules}`;
  return [
    // Nobody can log in as default. It keeps its rights because Redis 7.0 replays the AOF's transactions, and
    // so every script's writes, as this user, and silently skips those that the user may not make.
    'user default off resetpass ~* &* +@all',
    user(maintenanceUser, '~* &* +@all'),
    ...services.filter((service) => service.redis).map(({ name }) => user(name, rulesOf(name))),
  ];
}

export function redisUsers(home: Home): string[] {
  const commands = '+@all -@admin -@dangerous -function -script|flush +info +config|get';
  return redisLines(home, (name) => `~{${name}}:* resetchannels &{${name}}:* ${commands}`);
}

/** A service may only ask where and how the primary is, and hear when it moves. */
export function sentinelUsers(home: Home): string[] {
  const asking = '+sentinel|get-master-addr-by-name +sentinel|master';
  return redisLines(home, () => `resetchannels &+switch-master -@all +@connection +subscribe ${asking}`);
}

/** The NATS user of a subscriber that the site file names. */
export function subscriberNamed(name: string): string {
  return `${subscriberUser}-${name}`;
}

function servicePermissions(name: string): string[] {
  const kept = streamsKept[name] ?? [`OPSFRAME_${name.toUpperCase()}`];
  const reading = (stream: string): string[] => [
    `$JS.API.STREAM.INFO.${stream}`,
    `$JS.API.STREAM.MSG.GET.${stream}`,
    `$JS.API.DIRECT.GET.${stream}`,
    `$JS.API.CONSUMER.CREATE.${stream}`,
    `$JS.API.CONSUMER.*.${stream}.>`,
    `$JS.API.CONSUMER.MSG.NEXT.${stream}.*`,
  ];
  return [
    `opsframe.${name}.>`,
    ...(name === 'scheduler' ? [flowStream.subjects] : []),
    `_opsframe.blob.${name}.*`,
    ...[...kept, ...(streamsRead[name] ?? [])].flatMap(reading),
    ...kept.flatMap((stream) =>
      ['CREATE', 'UPDATE', 'PURGE'].map((verb) => `$JS.API.STREAM.${verb}.${stream}`),
    ),
  ];
}

/** A consumer's filter is part of the subject that creates it, so it can be no wider than the subscriber's own. */
function consumerPermissions(name: string, subjects: readonly string[]): string[] {
  const filters = subjects.flatMap((subject) =>
    subject === 'opsframe.>'
      ? ['console', 'power', 'scheduler', 'flow', 'editor', 'devices', 'security'].map(
          (service) => `opsframe.${service}.>`,
        )
      : subject,
  );
  const consumers = subjects.map((_, index) => (index === 0 ? name : `${name}_${index + 1}`));
  return filters.flatMap((filter) =>
    consumers.flatMap((consumer) => {
      const place = `OPSFRAME_${filter.split('.')[1]?.toUpperCase()}.${consumer}`;
      const verbs = ['INFO', 'DELETE', 'MSG.NEXT'].map((verb) => `$JS.API.CONSUMER.${verb}.${place}`);
      return [`$JS.API.CONSUMER.CREATE.${place}.${filter}`, `$JS.ACK.${place}.>`, ...verbs];
    }),
  );
}

export function natsUsers(home: Home, site: NatsAccess | undefined): string[] {
  const signals = (name: string): string[] =>
    site?.flows.natsSignals[name]?.map((owner) => flowSignalSubjects(owner)) ?? [];
  const user = (name: string, permissions?: object): string =>
    `    ${JSON.stringify({ user: name, password: serverPassword(home, 'nats', name), permissions }, null, 1)}`;
  const limited = (name: string, publish: string[], subscribe: string[]): string =>
    user(name, {
      publish: { allow: [...new Set(publish)] },
      subscribe: { allow: [`${inboxOf(name)}.>`, ...subscribe] },
    });

  return [
    'authorization {',
    // The default of two seconds drops honest clients on a busy machine.
    '  timeout: 10',
    '  users: [',
    user(maintenanceUser),
    user(subscriberUser, { subscribe: { allow: ['opsframe.>'] }, publish: { deny: ['>'] } }),
    ...services
      .filter((service) => service.nats)
      .map(({ name }) => limited(name, servicePermissions(name), [])),
    ...Object.entries(site?.subscribers ?? {}).map(([name, subjects]) =>
      limited(
        subscriberNamed(name),
        ['$JS.API.INFO', ...consumerPermissions(name, subjects), ...signals(name)],
        subjects,
      ),
    ),
    '  ]',
    '}',
  ];
}
