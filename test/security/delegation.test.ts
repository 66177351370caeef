import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { signingKeyFile } from '../../installation/secrets.ts';
import { ConsoleServiceService, Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import {
  CreateListingRequest,
  PowerServiceService,
  SubmitRequest,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Right, SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { fixedToken } from '../../lib/platform/auth/token-source.ts';
import { signToken } from '../../lib/platform/auth/tokens.ts';
import { joinCluster, until } from '../harness/index.ts';

let cluster;
let scheduler;
let ann;

beforeAll(async () => {
  cluster = await joinCluster({ services: ['security', 'power', 'console'] });
  const key = createPrivateKey(readFileSync(signingKeyFile(cluster.home)));
  const tokens = fixedToken(
    await signToken(
      {
        principal: { kind: 'service', name: 'scheduler', rights: [] },
        expiresAt: Date.now() + 600_000,
        grounds: [],
      },
      key,
    ),
  );
  scheduler = {
    security: cluster.connect(SecurityServiceService, 'security', tokens),
    power: cluster.connect(PowerServiceService, 'power', tokens),
    console: cluster.connect(ConsoleServiceService, 'console', tokens),
  };
  ann = await cluster.newUser('ANN', ['NOPASS', 'TRANSFER', 'LOG', 'EXEC']);
});
afterAll(() => cluster.stop());

const denied = { code: 'PERMISSION_DENIED' };

async function submitFor(user, siteWork) {
  const { token } = await scheduler.security.delegate({ user, siteWork });
  const power = cluster.connect(PowerServiceService, 'power', fixedToken(token));
  const { jobs } = await power.submit(
    SubmitRequest.create({ source: { $case: 'command', value: { arguments: ['true'] } } }),
  );
  return (await power.getJob({ number: jobs[0].number })).job;
}

test('a delegated token has the rights of the moment', async () => {
  await cluster.newUser('BOB');
  expect((await submitFor('bob', false)).owner).toBe('BOB');
  await cluster.admin.security.setRights({ requestId: '', name: 'BOB', rights: [Right.SUBMIT] });
  await expect(submitFor('BOB', false)).rejects.toThrow('needs the HOST right');
});

test('site work adds SUBMIT and HOST to the token, and not to the user', async () => {
  expect((await submitFor('ANN', true)).owner).toBe('ANN');
  const { user } = await scheduler.security.delegate({ user: 'ANN', siteWork: true });
  expect(user.rights).toEqual([Right.NOPASS, Right.TRANSFER, Right.LOG, Right.EXEC]);
});

test('no user or partition delegates, and the scheduler only for a user who exists', async () => {
  for (const caller of [cluster.admin, cluster.asService('partition'), cluster.asService('editor')]) {
    await expect(caller.security.delegate({ user: 'ANN', siteWork: false })).rejects.toMatchObject(denied);
  }
  await expect(submitFor('NOBODY', false)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test("the scheduler makes a listing that is its owner's to read", async () => {
  const request = CreateListingRequest.create({ name: 'LOG', owner: 'ann', data: Buffer.from('ran\n') });
  const { number } = await scheduler.power.createListing(request);
  expect(String(await ann.output(number))).toBe('ran\n');
  await expect(scheduler.power.createListing({ ...request, owner: '' })).rejects.toThrow('not a user name');
});

test('a message for a recipient is theirs and masked, and a partition may not send one', async () => {
  const nats = await cluster.servers.natsClient();
  const seen = [];
  const subscription = nats.subscribe('opsframe.console.>', {
    callback: (_, { data }) => seen.push(ConsoleMessage.decode(data)),
  });
  onTestFinished(() => subscription.unsubscribe());
  await nats.flush();

  const drafts = [
    Draft.create({ id: 'one', partition: 'VS', recipient: 'ann', lines: ['vmsched query (pa hush'] }),
  ];
  await scheduler.console.write({ drafts });
  expect(await until(() => seen[0])).toMatchObject({ owner: 'ANN', lines: ['vmsched query (pa ********'] });
  await expect(cluster.asService('partition').console.write({ drafts })).rejects.toMatchObject(denied);
});
