import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { loadFileDescriptorSetFromBuffer } from '@grpc/proto-loader';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { secretFile, signingKeyFile } from '../../installation/secrets.ts';
import { SecurityEvent } from '../../lib/contracts/gen/opsframe/security/v1/events.ts';
import { CreateApiKeyRequest, Right } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { ruleFor } from '../../lib/platform/auth/rights-table.ts';
import { signToken } from '../../lib/platform/auth/tokens.ts';
import { Clients, joinCluster, repository, until } from '../harness/index.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster();
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

const contracts = loadFileDescriptorSetFromBuffer(
  readFileSync(`${repository}/lib/contracts/gen/descriptors.binpb`),
);
const paths = Object.values(contracts)
  .filter((definition) => !('format' in definition))
  .flatMap((service) => Object.values(service).map((method) => method.path));
const guarded = [
  ...paths.filter((path) => !path.endsWith('SecurityService/Login')),
  '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo',
];

/** Any kind of RPC can be opened as a two-way stream. Sends one message, and gives the status code. */
function statusOf(path, token, message = Buffer.alloc(0)) {
  const owner = path.split('.')[1];
  const servers = { command: 'power', process: 'power', reflection: 'power', flow: 'scheduler' };
  const address = cluster.address(servers[owner] ?? owner);
  const client = new Client(address, credentials.createInsecure());
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);

  const call = client.makeBidiStreamRequest(path, Buffer.from, Buffer.from, metadata);
  call.on('error', () => undefined).resume();
  call.end(message);
  return new Promise((resolve) => call.on('status', ({ code }) => resolve(status[code]))).finally(() =>
    client.close(),
  );
}

test('every RPC in the descriptors has a rule, and only Login is public', () => {
  expect(paths.length).toBeGreaterThan(30);
  expect(paths.filter((path) => ruleFor(path) === undefined)).toEqual([]);
  expect(paths.filter((path) => ruleFor(path) === 'public')).toEqual([
    '/opsframe.security.v1.SecurityService/Login',
  ]);
});

test('every RPC but login and health refuses a missing, forged or expired token', async () => {
  const principal = { kind: 'user', name: 'ADMIN', rights: ['ADMIN'] };
  const realKey = createPrivateKey(readFileSync(signingKeyFile(cluster.home)));
  const [header, claims] = (await admin.tokens.token()).split('.');
  const tokens = {
    missing: undefined,
    garbled: 'not-a-token',
    unsigned: `${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`,
    stripped: `${header}.${claims}.`,
    'signed by another key': await signToken(
      { principal, expiresAt: Date.now() + 60_000, grounds: [] },
      generateKeyPairSync('ed25519').privateKey,
    ),
    expired: await signToken({ principal, expiresAt: Date.now() - 2000, grounds: [] }, realKey),
  };

  for (const [kind, token] of Object.entries(tokens)) {
    const answers = await Promise.all(guarded.map(async (path) => [kind, path, await statusOf(path, token)]));
    expect(answers.filter(([, , code]) => code !== 'UNAUTHENTICATED')).toEqual([]);
  }
});

test("a partition's identity reaches only its own RPCs, and no user reaches those", async () => {
  const partition = await cluster.asService('partition').tokens.token();
  const administrator = await admin.tokens.token();

  for (const path of guarded.filter((path) => ruleFor(path) !== 'signed-in')) {
    const rule = ruleFor(path);
    if (Array.isArray(rule))
      expect([path, await statusOf(path, administrator)]).toEqual([path, 'PERMISSION_DENIED']);
    if (!(Array.isArray(rule) ? rule : rule.usersAnd)?.includes('partition')) {
      expect([path, await statusOf(path, partition)]).toEqual([path, 'PERMISSION_DENIED']);
    }
  }
});

/** What each role may call beyond the roles before it. Every other RPC is for any user, or for services alone. */
const rpcsByRole = {
  NONE: '',
  SUBMIT: `CheckOutput ControlTape DefineCluster DefineIndex BuildIndex DefinePath AlterDataSet DeleteDataSet DeleteReel Hold InitializeReel MountReel PutReel Receive
    SetPool DeletePool SetSecret RestartJob Submit SubmitStream WriteDataSet WriteTapeFile`,
  OPERATOR: `AddDevice ConfirmForms CopyFile DeleteDevice DeleteFile Feed GetFile GetProcess InitializeVolume ListActions
    ListErrors ListFiles ListLeases ListStatistics Load LoadFile Offload PutFiles ReleaseHeld RestartWriter SaveAccount SetDeviceState
    Pause Resume SetShutdown StartImod StartWriter StopWriter UpdatePartitions UpdateStandards`,
  ADMIN:
    'AlterUser CreateUser DeleteProfile DeleteUser ListProfiles ListUsers PutProfiles ResealSecrets SetRights',
};

test('each role passes the gate of its RPCs and of no others', async () => {
  const roles = Object.keys(rpcsByRole);
  const forUsers = guarded.filter((path) => !Array.isArray(ruleFor(path)));
  const nameOf = (path) => (path.endsWith('SchedulerService/Hold') ? 'HoldRequest' : path.split('/')[2]);

  for (const [rank, role] of roles.entries()) {
    const user = role === 'ADMIN' ? admin : await cluster.newUser(role, roles.slice(1, rank + 1));
    const token = await user.tokens.token();
    // With a message that cannot be read, a call that passes the gate reaches no handler.
    const codes = await Promise.all(forUsers.map((path) => statusOf(path, token, Buffer.from([0x7e, 0xff]))));
    const denied = forUsers.filter((_, index) => codes[index] === 'PERMISSION_DENIED').map(nameOf);
    const above = roles.slice(rank + 1).flatMap((higher) => rpcsByRole[higher].split(/\s+/));
    expect([role, denied.sort()]).toEqual([role, above.sort()]);
  }
});

test('a partition is not given the key of job tokens', async () => {
  const key = readFileSync(secretFile(cluster.home, 'partition-key'), 'utf8').trim();
  const login = await admin.security.login({
    credential: { $case: 'service', value: { service: 'partition', key } },
  });
  expect(login.jobTokenKey).toHaveLength(0);
});

test('a wrong password and an unknown user get the same answer', async () => {
  const answers = await Promise.all(
    ['ADMIN', 'NOBODY'].map((user) =>
      cluster
        .signIn(user, 'wrong password')
        .tokens.token()
        .catch((error) => error),
    ),
  );
  expect(answers[0].code).toBe('UNAUTHENTICATED');
  expect(answers[1].message).toBe(answers[0].message);
});

test('an API key logs in until it is revoked, a repeat gives the same one, and Redis holds no secret', async () => {
  const user = await cluster.newUser('ROBOT');
  const request = CreateApiKeyRequest.create({ requestId: 'key-1', label: 'nightly' });
  const { key, secret } = await user.security.createApiKey(request);
  expect(await user.security.createApiKey(request)).toEqual({ key, secret });

  const withKey = () =>
    new Clients(cluster, { $case: 'apiKey', value: secret }).security.getUser({ name: '' });
  expect((await withKey()).user.name).toBe('ROBOT');

  const redis = cluster.servers.redisClient();
  const stored = (await redis.mget(await redis.keys('{security}:*'))).join();
  expect(stored).toContain('scrypt:');
  expect(stored).not.toContain(secret);
  expect(stored).not.toContain('password-of-ROBOT');

  await user.security.revokeApiKey({ requestId: '', user: '', id: key.id });
  await expect(withKey()).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
});

test('a user changes their own password given the current one, and nothing of anyone else', async () => {
  const user = await cluster.newUser('CAROL');
  const change = {
    requestId: 'change-1',
    name: '',
    currentPassword: 'password-of-CAROL',
    newPassword: 'a new password',
  };
  const denied = { code: 'PERMISSION_DENIED' };

  await expect(user.security.setPassword({ ...change, currentPassword: '' })).rejects.toMatchObject(denied);
  await expect(user.security.setPassword({ ...change, name: 'ADMIN' })).rejects.toMatchObject(denied);
  await expect(
    user.security.createApiKey(CreateApiKeyRequest.create({ user: 'ADMIN' })),
  ).rejects.toMatchObject(denied);
  await expect(
    user.security.setRights({ requestId: '', name: 'CAROL', rights: [Right.ADMIN] }),
  ).rejects.toMatchObject(denied);

  await user.security.setPassword(change);
  await user.security.setPassword(change);
  expect((await cluster.signIn('carol', 'a new password').security.getUser({ name: '' })).user.name).toBe(
    'CAROL',
  );
});

test('the last administrator can be neither demoted nor deleted', async () => {
  const refused = { code: 'FAILED_PRECONDITION' };
  await expect(admin.security.setRights({ requestId: '', name: 'ADMIN', rights: [] })).rejects.toMatchObject(
    refused,
  );
  await expect(admin.security.deleteUser({ requestId: '', name: 'ADMIN' })).rejects.toMatchObject(refused);
});

test('changes and refused sign-ons are published without secrets, also those made while NATS was away', async () => {
  await cluster.servers.nats.kill();
  await cluster.newUser('WATCHED', []);
  for (const user of ['WATCHED', 'HUNTER22'])
    await expect(cluster.signIn(user, 'wrong password').tokens.token()).rejects.toThrow('is wrong');
  await admin.security.deleteUser({ requestId: '', name: 'WATCHED' });
  await cluster.servers.nats.start();

  const nats = await cluster.servers.natsClient();
  const seen = [];
  const consumer = await nats.jetstream().consumers.get('OPSFRAME_SECURITY');
  await consumer.consume({
    callback: ({ subject, data }) => seen.push({ subject, ...SecurityEvent.decode(data) }),
  });
  await until(() => seen.some(({ subject, user }) => subject.endsWith('user_deleted') && user === 'WATCHED'));

  expect(
    seen.filter(({ user, subject }) => user === 'WATCHED' && !subject.endsWith('signed_on')),
  ).toMatchObject([
    { subject: 'opsframe.security.user_created', actor: 'ADMIN', profile: 'PROFILE' },
    { subject: 'opsframe.security.sign_on_refused', actor: '', address: '127.0.0.1', interface: 'API' },
    { subject: 'opsframe.security.user_deleted', text: 'OFA05I ADMIN DELETED USER WATCHED' },
  ]);
  expect(JSON.stringify(seen)).not.toMatch(/HUNTER22|wrong password|scrypt/);
});
