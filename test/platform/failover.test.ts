import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Home } from '../../installation/home.ts';
import { findProgram } from '../../installation/programs.ts';
import { redisUrl } from '../../lib/platform/config/server-url.ts';
import { createLog } from '../../lib/platform/log.ts';
import { Store } from '../../lib/platform/store/store.ts';
import { freeAddress, LocalProcess, temporaryFolder, until } from '../harness/index.ts';

async function startServer(home, name, settings, isSentinel = false) {
  const address = await freeAddress();
  const lines = ['bind 127.0.0.1', `port ${address.split(':')[1]}`, `dir "${home.root}"`, ...settings];
  const server = new LocalProcess(home, name, address, {
    program: findProgram('redis-server'),
    arguments: [home.write(`${name}.conf`, lines.join('\n')), ...(isSentinel ? ['--sentinel'] : [])],
    environment: {},
    listeningText: isSentinel ? '+monitor' : 'Ready to accept connections',
  });
  onTestFinished(() => server.kill());
  await server.start();
  return server;
}

async function startGroup() {
  const home = new Home(temporaryFolder());
  onTestFinished(() => rmSync(home.root, { recursive: true, force: true }));
  home.create();
  const plain = (name) => ['save ""', `dbfilename ${name}.rdb`, 'repl-diskless-sync-delay 0'];
  const primary = await startServer(home, 'a', plain('a'));
  const place = primary.address.replace(':', ' ');
  for (const name of ['b', 'c']) {
    const replica = await startServer(home, name, [...plain(name), `replicaof ${place}`]);
    await until(() => replica.log.includes('Finished with success'));
  }

  const watching = [`sentinel monitor main ${place} 2`, 'sentinel down-after-milliseconds main 1000'];
  const sentinels = [];
  for (const name of ['x', 'y', 'z'])
    sentinels.push(await startServer(home, name, [...watching, 'sentinel failover-timeout main 3000'], true));
  await until(() => sentinels.every(({ log }) => log.match(/\+(sentinel|slave) /g)?.length >= 4));

  const url = `redis+sentinel://${sentinels.map(({ address }) => address)}/main`;
  const store = new Store('power', redisUrl.parse(url), createLog('test', 'silent'));
  onTestFinished(() => store.close());
  return { primary, sentinels, store };
}

test('a primary that comes back during its failover confirms nothing that is then lost', async () => {
  const { primary, sentinels, store } = await startGroup();
  const confirmed = [];
  let isWriting = true;
  const writing = (async () => {
    for (let count = 0; isWriting; count++)
      await store
        .run((redis) => redis.sadd('numbers', count))
        .then(
          () => confirmed.push(String(count)),
          () => undefined,
        );
  })();
  await until(() => confirmed.length > 10);

  primary.signal('SIGSTOP');
  await until(() => sentinels.some(({ log }) => log.includes('+elected-leader')), 'a failover', 60_000, 5);
  primary.signal('SIGCONT');
  await until(() => sentinels.some(({ log }) => log.includes('+failover-end')));
  const before = confirmed.length;
  await until(() => confirmed.length > before + 10);
  isWriting = false;
  await writing;

  const kept = new Set(await store.run((redis) => redis.smembers('numbers')));
  expect(confirmed.filter((number) => !kept.has(number)).length).toBe(0);

  await sentinels[0].kill();
  const asked = () => store.run((redis) => redis.ping()).catch(String);
  const killedAt = performance.now();
  await until(
    async () => (await asked()) === 'PONG' && performance.now() - killedAt > 600,
    'two Sentinels to do',
  );
  await sentinels[1].kill();
  await expect.poll(asked, { timeout: 10_000 }).toMatch(/Sentinels cannot be reached/);
});
