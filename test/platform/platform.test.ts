import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { serverUrl } from '../../installation/secrets.ts';
import { isServing } from '../../installation/supervisor/health.ts';
import { SubmitRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { powerStream } from '../../lib/contracts/subjects.ts';
import { Bus } from '../../lib/platform/bus/bus.ts';
import { readStream } from '../../lib/platform/bus/reader.ts';
import { natsUrl } from '../../lib/platform/config/server-url.ts';
import { createLog } from '../../lib/platform/log.ts';
import { resuming } from '../../lib/platform/rpc/retry.ts';
import { repository, startCluster, until } from '../harness/index.ts';

let cluster;

beforeAll(async () => {
  cluster = await startCluster({ site: { tokenLifetimeMs: 4000 } });
});
afterAll(() => cluster.stop());

async function withSetting(name, wrong, right) {
  const redis = cluster.servers.redisClient();
  await redis.config('SET', name, wrong);
  onTestFinished(() => redis.config('SET', name, right));
}

test('a service refuses a Redis that may evict', async () => {
  await withSetting('maxmemory-policy', 'allkeys-lru', 'noeviction');
  await expect(cluster.start('power')).rejects.toThrow(
    /exited with 253[\s\S]*allkeys-lru.*Set it to noeviction/,
  );
});

test('a service refuses a store of a newer format', async () => {
  const redis = cluster.servers.redisClient();
  const format = await redis.getset('{power}:format', 99);
  onTestFinished(() => redis.set('{power}:format', format));
  await expect(cluster.start('power')).rejects.toThrow(/has format 99.*Run the newer release/);
});

test('a service names a wrong setting without showing its value', async () => {
  const failure = await cluster
    .start('power', { OPSFRAME_REDIS_URL: 'http://me:secret@127.0.0.1:1' })
    .catch(String);
  expect(failure).toContain('OPSFRAME_REDIS_URL is wrong');
  expect(failure).not.toContain('secret@');
});

test('a range with a subject reads only that subject, and still ends', async () => {
  const url = serverUrl(cluster.home, 'nats', 'power', cluster.servers.nats.address);
  const bus = await Bus.open(natsUrl.parse(url), 'test', createLog('test', 'silent'), () => undefined);
  onTestFinished(() => bus.nats.close());
  const start = (await bus.span(powerStream.name)).last;
  const subjects = ['a', 'b', 'a', 'b'].map((token) => `opsframe.power.test.${token}`);
  const sequences = await bus.publish(subjects.map((subject) => ({ subject, data: new Uint8Array() })));

  const read = [];
  const range = { start, last: sequences[3], subject: subjects[0], signal: new AbortController().signal };
  for await (const batch of readStream(bus, powerStream.name, range)) read.push(...batch);
  expect(read.map(({ sequence }) => sequence)).toEqual([sequences[0], sequences[2]]);
});

test('a service cannot read the keys of another', async () => {
  await expect(cluster.servers.redisClient('power').get('{security}:user:ADMIN')).rejects.toThrow(/NOPERM/);
});

test.each(['redis', 'nats'])('health follows %s', async (server) => {
  const { address } = cluster.process('power');
  await cluster.servers[server].kill();
  await until(async () => !(await isServing(address)));
  await cluster.servers[server].start();
  expect(await until(() => isServing(address))).toBe(true);
});

test('reflection lists the services and gives their files', async () => {
  const file = `${repository}/node_modules/@grpc/reflection/build/proto/grpc/reflection/v1/reflection.proto`;
  const method = loadSync(file)['grpc.reflection.v1.ServerReflection'].ServerReflectionInfo;
  const client = new Client(cluster.address('power'), credentials.createInsecure());
  onTestFinished(() => client.close());
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${await cluster.admin.tokens.token()}`);

  const call = client.makeBidiStreamRequest(
    method.path,
    method.requestSerialize,
    method.responseDeserialize,
    metadata,
  );
  call.write({ listServices: '*' });
  call.end({ fileContainingSymbol: 'opsframe.power.v1.PowerService' });
  const [listed, described] = await call.toArray();

  expect(listed.listServicesResponse.service.map(({ name }) => name)).toContain(
    'opsframe.power.v1.PowerService',
  );
  const files = Buffer.concat(described.fileDescriptorResponse.fileDescriptorProto).toString('latin1');
  for (const name of ['SubmitRequest', 'QueueEvent', 'HostCommand', 'google/protobuf/timestamp.proto']) {
    expect(files).toContain(name);
  }
});

test("a submission's trace context reaches its step, its events and its console messages", async () => {
  const trace = { traceparent: `00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-01`, tracestate: 'site=night' };
  const nats = await cluster.servers.natsClient();
  const traced = new Set();
  nats.subscribe('opsframe.>', {
    callback: (_, { subject, headers }) => {
      if (Object.entries(trace).every(([name, value]) => headers.get(name) === value))
        traced.add(subject.split('.')[1]);
    },
  });
  await nats.flush();

  const source = { $case: 'command', value: { arguments: ['printenv', 'TRACEPARENT'] } };
  const { jobs } = await cluster.admin.power.submit(SubmitRequest.create({ source }), { trace });
  await cluster.admin.wait(jobs[0].number);

  expect(String(await cluster.admin.output(jobs[0].number))).toBe(`${trace.traceparent}\n`);
  await until(() => traced.has('power') && traced.has('console'));
});

test('a job and its follower outlive several tokens', async () => {
  const number = await cluster.admin.submit([
    'sh',
    '-c',
    'for n in 1 2 3 4 5 6 7 8 9; do echo $n; sleep 1; done',
  ]);
  let from;
  let output = '';
  let openings = 0;
  const open = () => {
    openings++;
    return cluster.admin.power.followOutput({ number, from });
  };
  for await (const { data, next } of resuming(open, { outageMsMax: 10_000 })) {
    output += data;
    from = next;
  }
  expect(output).toBe('1\n2\n3\n4\n5\n6\n7\n8\n9\n');
  expect(openings).toBeGreaterThan(1);
});

test('a service warns of a Redis without AOF, and stops cleanly on SIGTERM', async () => {
  await withSetting('appendonly', 'no', 'yes');
  const replica = await cluster.start('power');
  expect(replica.log).toContain('Redis has no AOF');
  await replica.stop();
  expect(await replica.ended).toBe('exited with 0');
});
