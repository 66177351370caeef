// The spool's rules that live in Lua, on a Redis of their own and with no service.
import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { redisUrl } from '../../../lib/platform/config/server-url.ts';
import { createLog } from '../../../lib/platform/log.ts';
import { Relay } from '../../../lib/platform/store/relay.ts';
import { Store } from '../../../lib/platform/store/store.ts';
import { startServers, until } from '../../../test/harness/index.ts';
import { Leases } from '../dispatch/leases.ts';
import { Reports } from '../dispatch/reports.ts';
import { entryRecord, jobRecord, workerRecord } from './records.ts';
import { entryAt, sortKeyOf } from './sort-key.ts';
import { SpoolStore } from './store.ts';

const log = createLog('test', 'silent');
const attachment = { worker: 'worker', stream: 'stream' };
let servers, redis, platform, store, leases, reports, sequence, now;

beforeAll(async () => {
  servers = await startServers();
  redis = servers.redisClient();
  platform = new Store('power', redisUrl.parse(servers.redisUrl()), log);
  await until(() => platform.redis.status === 'ready');
  const site = { spoolBytesMax: 1e9, retentionDays: 1, nodes: { FAR: {} } };
  store = new SpoolStore(platform, { clock: { now: () => now }, site }, () => {});
  leases = new Leases({ store }, 60_000);
  reports = new Reports({ store });
});

afterAll(async () => {
  platform.close();
  await servers.stop();
});

beforeEach(async () => {
  await redis.flushall();
  [sequence, now] = [0, 1000];
  await leases.attach(
    { id: 'worker', system: 'SYSA', process: 'p', partitions: { BG: { classes: 'AB' } } },
    'stream',
    false,
  );
});

async function submit(entry = {}, job = {}) {
  const usual = { name: 'J', class: 'A', priority: 3, disposition: 'D', user: '', records: 1, bytes: 5 };
  const source = JSON.stringify({ kind: 'command', arguments: ['true'] });
  const jobs = [{ entry: { ...usual, ...entry }, job, source }];
  const answer = await store.scripts.submit({ request: randomUUID(), owner: 'ANN', hostRight: true, jobs });
  return (answer.jobs ?? answer)[0].number;
}

const claim = async () =>
  (await leases.claim(attachment, [{ partition: 'BG', sequence: ++sequence }], false))[0];
const readerEntry = (number) => store.entry({ queue: 'RDR', number, segment: 0 });
const change = (numbers, kind, explicit = true) =>
  store.scripts.change({
    request: randomUUID(),
    actor: 'ANN',
    keys: numbers.map((number) => `entry:RDR:${number}:0`),
    change: { kind },
    explicit,
  });

function end({ job }, outcome = 'COMPLETED', maxReturnCode = 0, more = {}) {
  const progress = {
    worker: 'worker',
    number: job.number,
    token: job.lease.token,
    sequence: 1,
    queue: 'LST',
    steps: [],
  };
  return reports.store({ ...progress, ending: { outcome, maxReturnCode }, ...more }, Buffer.alloc(0));
}

describe('dispositions', () => {
  test.each([
    ['D', 'hold', 'H', 'HELD'],
    ['K', 'hold', 'L', 'HELD'],
    ['H', 'hold', 'H', 'HELD'],
    ['H', 'release', 'D', 'QUEUED'],
    ['L', 'release', 'K', 'QUEUED'],
    ['D', 'release', 'D', 'QUEUED'],
  ])('%s after a %s is %s, and the job is %s', async (disposition, kind, expected, state) => {
    const number = await submit({ disposition });
    expect((await change([number], kind)).changed).toBe(Number(disposition !== expected));
    expect(await store.job(number)).toMatchObject({ disposition: expected, state });
    expect((await claim()).kind).toBe(state === 'QUEUED' ? 'assigned' : 'idle');
  });

  test.each([
    ['D', {}, 'COMPLETED', 0, undefined, 'ENDED', false],
    ['D', {}, 'COMPLETED', 4, undefined, 'ENDED', true],
    ['D', {}, 'ABENDED', 0, undefined, 'ENDED', true],
    ['K', {}, 'COMPLETED', 0, 'L', 'ENDED', false],
    ['K', {}, 'CANCELLED', 0, 'L', 'ENDED', false],
    ['D', {}, 'INTERRUPTED', 0, 'X', 'ENDED', false],
    ['K', {}, 'INTERRUPTED', 0, 'X', 'ENDED', false],
    ['D', { restart: true }, 'INTERRUPTED', 0, 'D', 'QUEUED', false],
  ])(
    '%s with %j that ends %s with code %i is left as %s',
    async (disposition, job, outcome, code, expected, state, keepsDeck) => {
      const number = await submit({ disposition }, job);
      await end(await claim(), outcome, code);
      const ended = await store.job(number);
      expect([(await readerEntry(number))?.disposition, ended.state, Boolean(ended.retained)]).toEqual([
        expected,
        state,
        keepsDeck,
      ]);
    },
  );

  test.each(['D', 'K'])(
    'an interrupted %s is released only by name, and is then as it was',
    async (disposition) => {
      const number = await submit({ disposition });
      await end(await claim(), 'INTERRUPTED');
      expect(await change([number], 'release', false)).toEqual({ changed: 0, active: 0, interrupted: 1 });
      await change([number], 'release');
      expect((await readerEntry(number)).disposition).toBe(disposition);
    },
  );

  test('RESTART=YES gives up after five interruptions in a row', async () => {
    const number = await submit({}, { restart: true });
    for (let run = 0; run < 6; run++) await end(await claim(), 'INTERRUPTED');
    expect(await store.job(number)).toMatchObject({ run: 6, disposition: 'X' });
  });
});

test('jobs start by class, then priority, then arrival, and both languages write the same sort key', async () => {
  const given = [
    { class: 'B', priority: 9 },
    { priority: 0 },
    {},
    { requiredSystem: 'SYSA' },
    {},
    { priority: 9, requiredSystem: 'SYSB' },
  ];
  for (const entry of [...given, { node: 'FAR' }]) await submit(entry);
  for (const queue of ['RDR', 'XMT']) {
    const keys = await redis.zrange(`{power}:queue:${queue}`, 0, -1);
    expect((await store.entries(keys.map((key) => entryAt(queue, key)))).map(sortKeyOf)).toEqual(keys);
  }

  const started = [];
  for (let answer = await claim(); answer.kind === 'assigned'; answer = await claim()) {
    started.push(answer.job.number);
    await end(answer);
  }
  expect(started).toEqual([3, 4, 5, 2, 1]);
});

test('the records that the scripts leave hold no field that is not declared', async () => {
  await submit({ disposition: 'K' }, { restart: true });
  await submit();
  await submit();
  await end(await claim(), 'ABENDED', 0, { listing: { keptMs: 5, purgeReturnCode: 0, toUser: 'BOB' } });
  await end(await claim(), 'COMPLETED', 8);
  await end(await claim(), 'COMPLETED', 0, { ending: undefined, listing: {}, phase: 'P' });

  for (const [pattern, schema] of [
    ['job:?', jobRecord],
    ['entry:*:?', entryRecord],
    ['worker:*', workerRecord],
  ]) {
    const stored = (await redis.mget(await redis.keys(`{power}:${pattern}`))).map((text) => JSON.parse(text));
    expect(stored.map((record) => schema.parse(record))).toEqual(stored);
  }
});

describe('a record that cannot be read', () => {
  const garble = (key, edit) =>
    redis.get(`{power}:${key}`).then((text) => redis.set(`{power}:${key}`, edit(text)));
  const cutShort = (text) => text.slice(0, 20);
  const reported = async () =>
    (await redis.xrange('{power}:outbox:notices', '-', '+'))
      .map(([, [, row]]) => JSON.parse(row))
      .filter(({ kind }) => kind === 'unreadable')
      .map(({ key }) => key);

  test.each([
    ['job:1', cutShort, 'job:1'],
    ['job:1', (text) => text.replace('"run":0', '"run":"0"'), 'job:1'],
    ['job:1', (text) => text.replace('{', '{"origin":7,'), 'job:1'],
    ['job:1:source', cutShort, 'job:1'],
    ['entry:RDR:1:0', cutShort, 'entry:RDR:1:0'],
  ])('in %s is reported once, and the next job starts', async (key, edit, named) => {
    await submit();
    await submit();
    await garble(key, edit);
    expect((await claim()).job.number).toBe(2);
    expect(await reported()).toEqual([named]);
    expect(await redis.exists(`{power}:${key}`)).toBe(1);
  });

  test('is left out of a page and of a change, and is refused by name', async () => {
    const numbers = [await submit(), await submit(), await submit()];
    await garble('entry:RDR:2:0', cutShort);
    expect((await store.page('RDR', '', '', 10)).entries.map(({ number }) => number)).toEqual([1, 3]);
    expect((await change(numbers, 'hold')).changed).toBe(2);
    await expect(readerEntry(2)).rejects.toMatchObject({ code: 'DATA_LOSS', reason: 'RECORD_UNREADABLE' });
    expect(await reported()).toEqual(['entry:RDR:2:0']);
  });

  test('keeps no other output from expiring', async () => {
    for (let count = 0; count < 2; count++) await submit().then(claim).then(end);
    await garble('job:1', cutShort);
    now += 2 * 86_400_000;
    expect(await store.scripts.expire({})).toBe(2);
    expect((await store.page('LST', '', '', 10)).entries.map(({ number }) => number)).toEqual([1]);
  });

  test('of a running job frees its partition', async () => {
    await submit();
    await submit();
    const running = await claim();
    await garble('job:1', cutShort);
    expect(await end(running)).toBe(false);
    expect((await claim()).job.number).toBe(2);
  });

  test('in an outbox is moved aside, and the rows around it are delivered in order', async () => {
    for (const row of ['{"n":1}', '{"n":', '{"n":"three"}', '{"n":4}'])
      await redis.xadd('{power}:outbox:trial', '*', 'row', row);
    const [delivered, causes] = [[], []];
    const relay = new Relay(
      platform,
      'trial',
      z.object({ n: z.number() }),
      async (rows) => delivered.push(...rows.map(({ row }) => row.n)),
      log,
    );
    relay.onSetAside = (_place, cause) => causes.push(cause);
    onTestFinished(() => relay.close());

    await until(async () => (await redis.xlen('{power}:outbox:trial')) === 0);
    expect(delivered).toEqual([1, 4]);
    expect(causes).toEqual(['it is not JSON', 'n is missing or wrong']);
    expect((await redis.hvals('{power}:outbox:trial:set-aside')).sort()).toEqual(['{"n":', '{"n":"three"}']);
  });
});
