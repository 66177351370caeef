import { once } from 'node:events';
import { createConnection } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connectNats, type Servers, startServers, until } from '../harness/index.ts';

let servers: Servers;

beforeAll(async () => {
  servers = await startServers();
});
afterAll(() => servers?.stop());

test("a service's Redis user reaches its own keys and channels only", async () => {
  const power = servers.redisClient('power');
  expect(await power.set('{power}:a', '1')).toBe('OK');
  expect(await power.publish('{power}:bell', '')).toBe(0);
  expect(await power.config('GET', 'appendfsync')).toBeTruthy();
  expect(await power.info()).toContain('maxmemory_policy:noeviction');

  await expect(power.get('{security}:a')).rejects.toThrow('NOPERM');
  await expect(power.publish('{console}:bell', '')).rejects.toThrow('NOPERM');
  await expect(power.eval("return redis.call('GET', '{security}:a')", 0)).rejects.toThrow(/access/);
  await expect(power.flushall()).rejects.toThrow('NOPERM');
  await expect(power.config('SET', 'appendonly', 'no')).rejects.toThrow('NOPERM');
});

test('NATS refuses a client without a password', async () => {
  await expect(connectNats(`nats://${servers.nats.address}`)).rejects.toThrow(/Authorization/);
});

test('outsiders hear public subjects only, and only the console publishes console messages', async () => {
  const [outsider, power, console] = await Promise.all(
    ['subscriber', 'power', 'console'].map((user) => servers.natsClient(user)),
  );
  const heard: string[] = [];
  for (const subject of ['opsframe.>', '_opsframe.>', '>']) {
    outsider.subscribe(subject, {
      callback: (error, message) => void (error || heard.push(message.string())),
    });
  }

  outsider.publish('opsframe.console.SYSA.BG', 'from the outsider');
  await outsider.flush();
  power.publish('opsframe.console.SYSA.BG', 'from power');
  power.publish('_opsframe.blob', 'private');
  await power.flush();
  console.publish('opsframe.console.SYSA.BG', 'from the console');

  await until(() => heard.length > 0);
  expect(heard).toEqual(['from the console']);
});

test('Redis keeps confirmed writes through kill -9, those of scripts too', async () => {
  const before = servers.redisClient('power');
  await before.set('{power}:plain', 'kept');
  await before.eval(
    "redis.call('SET', KEYS[1], 'kept'); redis.call('SET', KEYS[2], 'kept')",
    2,
    '{power}:b',
    '{power}:c',
  );

  await servers.redis.restart();
  expect(await servers.redisClient('power').mget('{power}:plain', '{power}:b', '{power}:c')).toEqual([
    'kept',
    'kept',
    'kept',
  ]);
});

test.each(['GET a', 'AUTH anything', 'AUTH default ""'])(
  'Redis refuses %s from a client without a password',
  async (line) => {
    const [host, port] = servers.redis.address.split(':');
    const socket = createConnection(Number(port), host);
    socket.write(`${line}\r\n`);
    const [answer] = await once(socket, 'data');
    socket.destroy();
    expect(String(answer)).toMatch(/^-(NOAUTH|WRONGPASS)/);
  },
);
