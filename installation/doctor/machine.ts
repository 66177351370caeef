// What can be seen only on the machine of a home.

import { existsSync, statfsSync, statSync } from 'node:fs';
import { ambiguityOf } from '../../lib/calendar/index.ts';
import { placesOf, withStores } from '../backup/stores.ts';
import { streamNames } from '../backup/streams.ts';
import { type Home, lastBackupMarker } from '../home.ts';
import { programPath } from '../programs.ts';
import { readSite } from '../site-file.ts';
import { isUp, liveState } from '../supervisor/state.ts';
import { notReady, statusOf } from '../supervisor/status.ts';
import { type Check, failed, ok, type Result, warning } from './finding.ts';

const dayMs = 86_400_000;
const freeBytesMin = 2 ** 30;

function programs(): Result {
  const missing = ['redis-server', 'redis-cli', 'nats-server', 'perl'].filter((name) => !programPath(name));
  if (missing.length > 0)
    return failed(
      `${missing.join(', ')} not found`,
      'On Debian: apt-get install redis-server nats-server perl',
    );
  const optional = ['cobc', 's3270'].filter((name) => !programPath(name));
  return ok(
    `Node.js ${process.versions.node}${optional.length > 0 ? `; without ${optional.join(' and ')}, which only some jobs need` : ''}`,
  );
}

function disk(home: Home): Result | undefined {
  if (!existsSync(home.root)) return undefined;
  const { bavail, bsize } = statfsSync(home.root);
  const text = `${((bavail * bsize) / 1e9).toFixed(1)} GB free`;
  return bavail * bsize < freeBytesMin
    ? warning(text, 'Free some: Redis stops when it cannot write. D BIGGEST shows the largest output.')
    : ok(text);
}

async function processes(home: Home): Promise<Result> {
  const status = await statusOf(home);
  const logs = `Read their logs in ${home.path('logs')}.`;
  if (!existsSync(home.path('data')))
    return failed(
      `${home.root} holds no installation`,
      'Check OPSFRAME_HOME. For a new one: opsframe up --detach',
    );
  if (!status.running) return failed('not running', 'opsframe up --detach');
  if (!status.supervisor)
    return warning('the supervisor is gone, so nothing restarts', 'opsframe up --detach');
  if (!status.ready) return failed(`not ready: ${notReady(status).join(', ')}`, logs);
  const restarted = status.processes.filter(({ restarts }) => restarts > 0).map(({ name }) => name);
  return restarted.length > 0
    ? warning(`have died and been restarted: ${restarted.join(', ')}`, logs)
    : ok(`${status.processes.length} ready`);
}

async function stores(home: Home): Promise<Result | undefined> {
  if (!isUp(liveState(home))) return undefined;
  return withStores(placesOf(home), async (opened) => {
    const info = await opened.redis.info();
    const field = (name: string): string => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1] ?? '';
    const limit = Number(field('maxmemory'));
    if (field('aof_last_write_status') !== 'ok' || field('aof_last_bgrewrite_status') !== 'ok')
      return failed('Redis cannot write its log', `Free some disk, and read ${home.path('logs/redis.log')}.`);
    if (limit > 0 && Number(field('used_memory')) > 0.8 * limit)
      return warning(
        `Redis uses ${field('used_memory_human')} of ${field('maxmemory_human')}`,
        'Raise maxmemory, or delete old output.',
      );
    return ok(
      `Redis uses ${field('used_memory_human')}; NATS has ${(await streamNames(opened)).length} streams`,
    );
  });
}

async function siteFile(home: Home): Promise<Result | undefined> {
  if (!existsSync(home.path('site.yaml'))) return undefined;
  const { system, scheduler } = await readSite(home);
  const [ambiguity] = Object.keys(scheduler.calendars).flatMap((name) => ambiguityOf(scheduler, name) ?? []);
  return ambiguity
    ? warning(
        ambiguity,
        'Until then it is read as month/day/year, and no new schedule may use that calendar.',
      )
    : ok(`system ${system}`);
}

function lastBackup(home: Home): Result | undefined {
  if (!existsSync(home.path('data'))) return undefined;
  const takenAt = home.read(lastBackupMarker);
  const remedy = 'Have cron run: opsframe backup DIRECTORY --keep 7';
  if (!takenAt) return warning('none has been taken', remedy);
  return Date.now() - Date.parse(takenAt) > 7 * dayMs
    ? warning(`the last is of ${takenAt}`, remedy)
    : ok(`the last is of ${takenAt}`);
}

export function machineChecks(home: Home): Check[] {
  const secrets = home.path('secrets');
  const logs = `Read the logs in ${home.path('logs')}.`;
  return [
    { name: 'programs', remedy: 'Check PATH.', run: programs },
    {
      name: 'site file',
      remedy: 'Correct it: Opsframe does not start with it.',
      run: () => siteFile(home),
    },
    {
      name: 'secrets',
      remedy: 'Run this as the owner of the home.',
      run: () =>
        !existsSync(secrets)
          ? undefined
          : statSync(secrets).mode & 0o077
            ? failed('open to other users', `chmod 700 ${secrets}`)
            : ok('private'),
    },
    { name: 'disk', remedy: 'Keep the home on a local disk.', run: () => disk(home) },
    { name: 'processes', remedy: logs, run: () => processes(home) },
    { name: 'stores', remedy: logs, run: () => stores(home) },
    { name: 'backup', remedy: 'Run this as the owner of the home.', run: () => lastBackup(home) },
  ];
}
