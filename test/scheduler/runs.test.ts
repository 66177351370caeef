import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ScheduleEvent } from '../../lib/contracts/gen/opsframe/scheduler/v1/events.ts';
import { RunResult, SkipReason, Status } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { Profile } from '../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import { Right } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { startCluster, until } from '../harness/index.ts';
import { shellDeck, untilExists } from '../power/decks.ts';
import { lineMode } from './line-mode.ts';

const partitions = [...'23456789'].map((digit) => ({ name: `F${digit}`, classes: 'A' }));
const settings = {
  startDelay: 1,
  retrySeconds: 0,
  classes: { N: { limit: 1 } },
  execs: { GREET: { command: ['echo', 'hello'] } },
};

let cluster;
let admin;
const events = [];

function saveSite(scheduler) {
  const deckDirectory = join(cluster.home.root, 'decks');
  cluster.home.write(
    'site.yaml',
    stringify({ partitions, scheduler: { ...settings, deckDirectory, ...scheduler } }),
  );
}

beforeAll(async () => {
  cluster = await startCluster({ site: { partitions, scheduler: settings } });
  admin = lineMode(cluster.admin);
  saveSite({});
  const nats = await cluster.servers.natsClient();
  nats.subscribe('opsframe.scheduler.>', {
    callback: (_, { subject, data }) => events.push({ subject, ...ScheduleEvent.decode(data) }),
  });
  await nats.flush();
});
afterAll(() => cluster.stop());

const gateFile = (name) => join(cluster.home.root, `gate-${name}`);
const outputOf = async ({ jobNumber }) => String(await cluster.admin.output(jobNumber));
const subjectsOf = (name) =>
  events.filter((event) => event.name === name).map(({ subject }) => subject.split('.')[2]);

describe.concurrent('a run', () => {
  test('becomes a job of its owner, with events, history and measured usage', async () => {
    const anna = lineMode(await cluster.newUser('ANNA'));
    await anna.run('schedule hello echo "$OPSFRAME_JOB_OWNER $(echo $OPSFRAME_JOB_NAME)"');
    const [run] = await anna.ended('hello');

    expect(await outputOf(run)).toBe('ANNA HELLO\n');
    expect(run).toMatchObject({ result: RunResult.COMPLETED, usage: { uioCount: 1 } });
    expect((await anna.state('hello')).status).toBe(Status.EXECUTION_COMPLETE);
    await until(() => subjectsOf('HELLO').length === 3);
    expect(subjectsOf('HELLO')).toEqual(['scheduled', 'initiated', 'ended']);
  });

  test('takes a stored deck, a deck of the site, or a kept job', async () => {
    mkdirSync(join(cluster.home.root, 'decks'));
    writeFileSync(join(cluster.home.root, 'decks/night.jcl'), shellDeck('NIGHT', 'echo from the site'));
    const kept = await cluster.admin.submit(shellDeck('KEEPER', 'echo run $OPSFRAME_JOB_RUN', 'DISP=L'));

    await admin.run('schedule stored', {
      deck: Buffer.from(shellDeck('STORED', 'echo from a deck'), 'utf16le'),
    });
    await admin.run('exec viados vmddos night');
    await admin.run('schedule keep R RDR,KEEPER (every :00:03 for 2');

    expect(await outputOf((await admin.ended('stored'))[0])).toContain('from a deck');
    expect(await outputOf((await admin.ended('viados'))[0])).toContain('from the site');
    expect((await admin.ended('keep', 2)).map(({ jobNumber }) => jobNumber)).toEqual([kept, kept]);
    expect(await outputOf({ jobNumber: kept })).toMatch(/^run 2$/m);
  });

  test('of an exec needs no HOST right, and its parameters stay text', async () => {
    const clerk = lineMode(await cluster.newUser('CLERK', ['EXEC']));
    await clerk.run('exec greet greet $HOME; id');
    await clerk.run("exec note vmdmsg admin it's time for lunch");
    await clerk.run('exec lost vmdmsg nobody hello');

    expect(await outputOf((await clerk.ended('greet'))[0])).toBe('hello $HOME; id\n');
    expect(await admin.consoleLine("FROM CLERK TO ADMIN: it's time for lunch")).toMatchObject({
      owner: 'ADMIN',
    });
    expect((await clerk.ended('lost'))[0].returnCode).toBe(45);
  });

  test('waits through WITHIN for the previous one, and is then skipped with its reason', async () => {
    await admin.run(`schedule slow ${untilExists(gateFile('slow'))} (every :00:03 within :00:02 for 2`);
    const skipped = await until(() =>
      events.find(({ name, run }) => name === 'SLOW' && run?.result === RunResult.SKIPPED),
    );
    expect(skipped).toMatchObject({
      status: Status.USER_WAS_LOGGED_ON,
      run: { skipReason: SkipReason.BUSY },
    });
    expect((await admin.file('VMSLOG', 'SLOW')).text).toContain('was still going');
    writeFileSync(gateFile('slow'), '');
    expect(await admin.ended('slow')).toHaveLength(1);
  });

  test('starts late when the previous one ends within WITHIN', async () => {
    await admin.run('schedule tardy sleep 2 (every :00:01 for 2');
    const [first, second] = await admin.ended('tardy', 2);
    expect(second.startTime >= first.endTime).toBe(true);
  });

  test('is tried again after a failure, RETRY times, and sends its dump and console to the named user', async () => {
    await cluster.newUser('ALEX');
    await admin.run('schedule flaky echo last words; kill -SEGV $$ (retry 2 dumpto alex consto alex');
    const runs = await admin.ended('flaky', 3);

    expect(runs.map(({ attempt, result }) => [attempt, result])).toEqual(
      [1, 2, 3].map((attempt) => [attempt, RunResult.ABENDED]),
    );
    expect(await admin.state('flaky')).toMatchObject({
      status: Status.USER_REQUEST_ABENDED,
      currentRun: undefined,
    });
    expect(await admin.file('VMSDUMP', 'FLAKY')).toEqual({
      owner: 'ALEX',
      text: expect.stringMatching(/SIGNAL=SIGSEGV[\s\S]*CPU=[\s\S]*last words/),
    });
    expect((await admin.file('VMSCONS', 'FLAKY')).text).toContain('last words');
  });

  test('is ended by its TIMEOUT, and raises an alert at its DEADLINE', async () => {
    await admin.run('schedule stuck sleep 600 (timeout :00:04 deadline :00:01');
    await admin.consoleLine('REQUEST STUCK OF ADMIN IS LATE');
    expect((await admin.ended('stuck'))[0]).toMatchObject({ result: RunResult.ABENDED });
    expect(subjectsOf('STUCK').filter((subject) => subject === 'late')).toHaveLength(1);
  });

  test('with SYSNAME waits for that system', async () => {
    await admin.run('schedule remote true (sysname sysb');
    const { jobNumber } = await until(async () =>
      (await admin.history('remote')).find((run) => run.jobNumber),
    );
    expect((await cluster.admin.power.explainJob({ number: jobNumber })).explanation).toContain('SYSB');
  });

  test('with AFTER follows predecessors that have all ended well, once for each time', async () => {
    await admin.run('schedule one true (release admin');
    await admin.run('schedule two exit 4 (release admin');
    await admin.run('schedule lenient true (after one,two maxrc 4');
    await admin.run('schedule strict true (after one,two');

    for (const round of [1, 2]) {
      await admin.run('release admin one');
      await admin.ended('one', round);
      expect(await admin.history('lenient')).toHaveLength(round - 1);
      await admin.run('release two');
      await admin.ended('lenient', round);
    }
    expect(await admin.history('strict')).toEqual([]);
  });

  test('of a dependent request is started by the user that it names', async () => {
    const lucy = lineMode(await cluster.newUser('LUCY', []));
    await admin.run('schedule onCall true (release lucy');
    await lucy.run('release admin oncall');
    expect((await admin.ended('oncall'))[0].releasedBy).toBe('LUCY');
    expect((await admin.run('query oncall')).text).toMatch(/\d\* +WHEN RELEASED/);
  });

  test('in a class waits for the operator, and then for a free place', async () => {
    for (const name of ['n1', 'n2']) await admin.run(`schedule ${name} sleep 1 (class n`);
    await until(async () => (await admin.state('n2')).explanation.includes('waits for class N'));
    await admin.run('start class n');

    const runs = [...(await admin.ended('n1')), ...(await admin.ended('n2'))].sort(
      (one, other) => one.startTime - other.startTime,
    );
    expect(runs[1].startTime >= runs[0].endTime).toBe(true);
  });

  test('does not start while its request is held, and does if the hold goes within WITHIN', async () => {
    await admin.run('schedule paused true (release admin');
    await admin.run('hold on paused');
    await admin.run('change paused (clear release');
    const dueAt = Date.now() + 1000 * settings.startDelay;
    await until(() => Date.now() > dueAt + 1000);
    expect(await admin.history('paused')).toEqual([]);
    await admin.run('hold off paused');
    expect(await admin.ended('paused')).toHaveLength(1);
  });

  test("has its owner's rights of that moment: a lost right holds the request, and a lost owner cancels it", async () => {
    for (const name of ['DEMOTED', 'GONE'])
      await lineMode(await cluster.newUser(name)).run('schedule rights true (release admin');
    await cluster.admin.security.setRights({ requestId: '', name: 'DEMOTED', rights: [Right.SUBMIT] });
    await cluster.admin.security.deleteUser({ requestId: '', name: 'GONE' });
    for (const name of ['DEMOTED', 'GONE']) await admin.run(`release ${name} rights`);

    expect((await admin.consoleLine('REQUEST RIGHTS OF DEMOTED IS ON HOLD')).lines[0]).toContain('HOST');
    expect((await admin.state('rights (user demoted')).status).toBe(Status.USER_REQUEST_ON_HOLD);
    await until(
      async () => (await admin.state('rights (user gone')).status === Status.CANCELED_AUTOLOG_ERROR,
    );
  });

  test("of a kept job that its owner's profile may not release holds the request, and says why", async () => {
    const viewer = await cluster.newUser('VIEWER');
    await viewer.submit(shellDeck('SEENONLY', 'true', 'DISP=L'));
    await lineMode(viewer).run('schedule seen R RDR,SEENONLY (release admin');
    const profiles = [Profile.fromJSON({ name: 'LOOKING', queues: [{ actions: ['DISPLAY'] }] })];
    await cluster.admin.security.putProfiles({ requestId: '', profiles });
    await cluster.admin.security.alterUser({ requestId: '', name: 'VIEWER', profile: 'LOOKING' });
    await admin.run('release viewer seen');

    expect((await admin.consoleLine('REQUEST SEEN OF VIEWER IS ON HOLD')).lines[0]).toContain('ALTER');
  });
});

test('a saved site file takes effect at once, and a wrong one leaves the old in force', async () => {
  const weekday = async () => (await admin.state('business')).nextTimes[0].getUTCDay();
  await admin.run('schedule business true (at 9 again bdaily');
  saveSite({ businessDays: 'sun' });
  await until(async () => (await weekday()) === 0);

  saveSite({ businessDays: 'someday' });
  expect((await admin.consoleLine('SITE FILE WAS NOT RELOADED')).lines[1]).toMatch(
    /site.yaml:\d+:\d+: .*someday/,
  );
  expect((await admin.run('schedule sunday true (at 9 again bdaily')).request.nextTimes[0].getUTCDay()).toBe(
    0,
  );
});

test('a finished request is purged after the purge days', async () => {
  saveSite({ purgeDays: 0 });
  await admin.run('schedule brief true');
  await until(() => subjectsOf('BRIEF').includes('purged'));
  expect((await admin.attempt('query brief')).returnCode).toBe(28);
});
