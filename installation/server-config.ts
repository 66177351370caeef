// The settings of the private Redis and NATS. Address and data folder come from the command line.

import type { Home } from './home.ts';
import { type NatsAccess, natsUsers, redisUsers } from './server-users.ts';

const notice = '# Written at every start. Changes to this file are lost.';

/** Left to itself, NATS takes a share of the disk that is free at start, and refuses a store that outgrew it. */
const natsStoreBytesMax = 2 ** 50;

export function redisConfig(home: Home): string {
  const settings = [
    'appendonly yes',
    'appendfsync always',
    'save ""',
    'maxmemory-policy noeviction',
    'repl-diskless-sync-delay 0',
  ];
  return lines(notice, ...settings, ...redisUsers(home));
}

export function natsConfig(home: Home, site?: NatsAccess): string {
  return lines(notice, `jetstream { max_file_store: ${natsStoreBytesMax} }`, ...natsUsers(home, site));
}

export function lines(...text: string[]): string {
  return `${text.join('\n')}\n`;
}
