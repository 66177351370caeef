// The settings of the private Redis and NATS. Address and data folder come from the command line.
import { services } from './catalog.ts';
import type { Home } from './home.ts';
import { maintenanceUser, serverPassword, sha256, subscriberUser } from './secrets.ts';

const notice = '# Written at every start. Changes to this file are lost.';

/** Left to itself, NATS takes a share of the disk that is free at start, and refuses a store that outgrew it. */
const natsStoreBytesMax = 2 ** 50;

export function redisConfig(home: Home): string {
  const user = (name: string, rules: string): string =>
    `user ${name} on #${sha256(serverPassword(home, 'redis', name))} ${rules}`;
  const commands = '+@all -@admin -@dangerous -function -script|flush +info +config|get';

  return lines(
    notice,
    'appendonly yes',
    'appendfsync always',
    'save ""',
    'maxmemory-policy noeviction',
    // Nobody can log in as default. It keeps its rights because Redis 7.0 replays the AOF's transactions, and
    // so every script's writes, as this user, and silently skips those that the user may not make.
    'user default off resetpass ~* &* +@all',
    user(maintenanceUser, '~* &* +@all'),
    ...services
      .filter((service) => service.redis)
      .map(({ name }) => user(name, `~{${name}}:* resetchannels &{${name}}:* ${commands}`)),
  );
}

export function natsConfig(home: Home): string {
  const user = (name: string, permissions?: object): string =>
    `    ${JSON.stringify({ user: name, password: serverPassword(home, 'nats', name), permissions }, null, 1)}`;
  const eventsOfOthers = (own: string): string[] =>
    services.filter(({ name }) => name !== own).map(({ name }) => `opsframe.${name}.>`);

  return lines(
    notice,
    `jetstream { max_file_store: ${natsStoreBytesMax} }`,
    'authorization {',
    // The default of two seconds drops honest clients on a busy machine.
    '  timeout: 10',
    '  users: [',
    user(maintenanceUser),
    user(subscriberUser, { subscribe: { allow: ['opsframe.>'] }, publish: { deny: ['>'] } }),
    ...services
      .filter((service) => service.nats)
      .map(({ name }) => user(name, { publish: { deny: eventsOfOthers(name) } })),
    '  ]',
    '}',
  );
}

function lines(...text: string[]): string {
  return `${text.join('\n')}\n`;
}
