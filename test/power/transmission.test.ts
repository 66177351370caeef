import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ListEntriesRequest, ListJobsRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { CreateApiKeyRequest } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { startCluster, until } from '../harness/index.ts';
import { shellDeck } from './decks.ts';

const services = ['security', 'power', 'console', 'partition'];
let east;
let west;
let anna;

/** Gives `from` a key of a user at `to`, and restarts its spool with that node in its site file. */
async function link(from, name, to, toName, rights) {
  const { secret } = await (await to.newUser(name, rights)).security.createApiKey(
    CreateApiKeyRequest.create(),
  );
  const node = {
    security: to.address('security'),
    power: to.address('power'),
    apiKeyFile: from.home.write('link-key', secret),
  };
  from.home.write('site.yaml', stringify({ node: name, nodes: { [toName]: node } }));
  await from.process('power').restart();
}

beforeAll(async () => {
  [east, west] = await Promise.all([
    startCluster({ services: [...services, 'canzlog'] }),
    startCluster({ services }),
  ]);
  await link(east, 'EAST', west, 'WEST', ['SUBMIT', 'HOST']);
  await link(west, 'WEST', east, 'EAST', ['SUBMIT']);
  anna = await east.newUser('ANNA');
});
afterAll(() => Promise.all([east.stop(), west.stop()]));

const patiently = { outageMsMax: 60_000 };
const entries = async (clients, selection) =>
  (await clients.power.listEntries(ListEntriesRequest.create({ selection, pageSize: 1000 }), patiently))
    .entries;
const enter = (clients, text) => clients.console.enter({ requestId: '', text });

test('a job with XDEST runs at the other node, and its listing comes back to its owner', async () => {
  const number = await anna.submit(
    shellDeck('ABROAD', 'echo ran as $OPSFRAME_JOB_OWNER; seq 1 200000', 'XDEST=WEST'),
  );
  expect(await anna.wait(number)).toMatchObject({
    outcome: Outcome.TRANSMITTED,
    reason: expect.stringContaining('WEST'),
  });

  const listing = await until(async () => (await entries(anna, { queue: Queue.LST, name: 'ABROAD' }))[0]);
  expect(listing).toMatchObject({ source: { node: 'WEST' }, destination: { user: 'ANNA' } });
  expect(String(await anna.output(listing.number))).toMatch(/^ran as EAST$[\s\S]*^200000$/m);
  await until(async () => (await entries(west.admin, { queue: Queue.XMT })).length === 0);
});

test('entries wait while the node is away, and each arrives once although both spools are killed', async () => {
  const ledger = join(west.home.root, 'ledger');
  await west.process('power').kill();
  const decks = Array.from({ length: 60 }, (_, index) =>
    shellDeck('ONCE', `echo ${index} >> '${ledger}'`, 'XDEST=WEST,LDEST=(WEST,ADMIN)'),
  );
  const first = await anna.submit(decks.join(''));

  await until(async () =>
    (await anna.power.explainJob({ number: first })).explanation.includes('cannot be reached'),
  );
  expect(await entries(anna, { queue: Queue.XMT, node: 'WEST' })).toHaveLength(60);

  await west.process('power').start();
  for (const [left, victim] of [
    [55, east],
    [40, west],
  ]) {
    await until(async () => (await entries(anna, { queue: Queue.XMT })).length < left);
    await victim.process('power').restart();
  }
  await until(async () => (await entries(anna, { queue: Queue.XMT })).length === 0);

  const { jobs } = await west.admin.power.listJobs(ListJobsRequest.create({ name: 'ONCE' }), patiently);
  await Promise.all(jobs.map(({ number }) => west.admin.wait(number)));
  expect(
    readFileSync(ledger, 'utf8')
      .trim()
      .split('\n')
      .map(Number)
      .sort((one, other) => one - other),
  ).toEqual([...decks.keys()]);
});

test('PALTER sends output that is already in the list queue', async () => {
  const number = await anna.submit(['echo', 'sent later'], { name: 'LATER' });
  await anna.wait(number);
  await enter(anna, 'A LST,LATER,DEST=(WEST,ADMIN),DISP=K');

  const arrived = await until(
    async () => (await entries(west.admin, { queue: Queue.LST, name: 'LATER' }))[0],
  );
  expect(String(await west.admin.output(arrived.number))).toBe('sent later\n');
  expect(String(await anna.output(number))).toBe('sent later\n');
});

test('a job that the node refuses is held, and one for an unknown node says why it waits', async () => {
  const refused = await west.admin.submit(shellDeck('NATIVE', 'true', 'XDEST=EAST'));
  await until(async () =>
    (await west.admin.power.explainJob({ number: refused })).explanation.includes('R XMT,NATIVE'),
  );

  const lost = await anna.submit(shellDeck('LOST', 'true', 'XDEST=NORTH'));
  expect((await anna.power.explainJob({ number: lost })).explanation).toContain('names no node NORTH');
  await enter(anna, 'A XMT,LOST,DEST=LOCAL');
  expect((await anna.wait(lost)).outcome).toBe(Outcome.COMPLETED);
});

test('the console tells of an unknown node, and of the end of a job at another', async () => {
  await anna.submit(shellDeck('TOLD', 'exit 8', 'XDEST=WEST,NTFY=YES'));
  const logged = async () =>
    JSON.stringify(await east.admin.canzlog.search(SearchRequest.create({ filter: { text: 'OFP3' } })));

  await until(async () => /OFP30I FROM NODE WEST: .*TOLD.*RC=0008/.test(await logged()));
  expect(await logged()).toMatch(/OFP31A RDR ENTRY LOST .* NORTH/);
});
