import { afterAll, beforeAll, expect, test } from 'vitest';
import { FailureServiceService } from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { OperationsServiceService } from '../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { DeleteEntriesRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Attributes, Disposition, JobState, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinCluster, until } from '../harness/index.ts';
import { shellDeck } from './decks.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster();
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

const failuresOf = async (user, acknowledged = false) =>
  (
    await user
      .connect(FailureServiceService, 'power')
      .listFailures({ acknowledged, pageSize: 1000, pageToken: '' })
  ).failures;
const jobOf = async (number) => (await admin.power.getJob({ number })).job;

async function enter(text, as = admin) {
  const { messages } = await as.console.enter({ requestId: '', text });
  return messages.flatMap(({ lines }) => lines).join('\n');
}

test('a failure outlasts its listing and a good job of its name, until somebody acknowledges it', async () => {
  const user = await cluster.newUser('FAILER');
  const run = async (source) => (await user.wait(await user.submit(source))).number;
  const number = await run(['sh', '-c', 'exit 1']);
  await run(['sh', '-c', 'true']);
  await run(shellDeck('WARNS', 'exit 4'));
  await user.power.deleteEntries(DeleteEntriesRequest.create({ selection: { queue: Queue.LST, number } }));

  const open = await failuresOf(user);
  expect(open).toMatchObject([{ jobNumber: number, returnCode: 1, acknowledgedBy: '' }]);
  const stranger = await cluster.newUser('NOFAILS');
  expect(await failuresOf(stranger)).toEqual([]);
  expect(await enter(`ACK ${open[0].id}`, stranger)).toContain('There is no failure');
  expect(await enter('FAILURES', user)).toMatch(/^OFP50I .* OF FAILER .*return code 1/m);

  await enter(`ACK ${open[0].id},DATA=Run again by hand`);
  await enter(`ACK ${open[0].id}`, user);
  expect(await failuresOf(user)).toEqual([]);
  expect(await failuresOf(user, true)).toMatchObject([
    { acknowledgedBy: 'ADMIN', note: 'Run again by hand' },
  ]);
});

test.each([
  ['program', '// EXEC NOSUCH'],
  ['procedure', '// EXEC PROC=NOSUCH'],
])(
  'a job that is cancelled for a missing %s is listed, and a restart goes on there',
  async (_, statement) => {
    const number = await admin.submit(`// JOB MISSING\n// EXEC SHELL\ntrue\n/*\n${statement}\n/&\n`);
    await admin.wait(number);
    const ours = async (acknowledged) =>
      (await failuresOf(admin, acknowledged)).filter(({ jobNumber }) => jobNumber === number);
    expect((await ours(false))[0].cause).toMatch(/^It was cancelled: .*NOSUCH/);

    expect((await admin.power.restartJob({ requestId: '', number, step: 0 })).step).toBe(2);
    expect(await ours(true)).toMatchObject([{ note: 'Restarted from step 2' }]);
    await admin.wait(number);
  },
);

test('a request that cannot start is listed, although it has no job', async () => {
  const user = await cluster.newUser('NOSTART');
  await user.submit('* $$ JOB JNM=DELETED,DISP=L\n// JOB DELETED\n/&\n* $$ EOJ\n');
  await enter('VMSCHED SCHEDULE GONE R RDR,DELETED (RELEASE NOSTART', user);
  await enter('L RDR,DELETED', user);
  await enter('VMSCHED RELEASE GONE', user);
  expect(await until(async () => (await failuresOf(user))[0])).toMatchObject({
    jobNumber: 0,
    jobName: 'GONE',
    cause: expect.stringContaining('could not start'),
  });
});

test('one name that fails again and again does not push out the others', async () => {
  const user = await cluster.newUser('NOISY');
  const scheduler = cluster.asService('scheduler').connect(FailureServiceService, 'power');
  const report = (request) =>
    scheduler.reportFailure({ requestId: '', owner: 'NOISY', request, late: false, cause: 'No' });
  await report('PAYROLL');
  for (let batch = 0; batch < 10; batch++)
    await Promise.all(Array.from({ length: 100 }, () => report('MINUTELY')));

  const open = await failuresOf(user);
  expect([open.length, open[0].displaced, open.at(-1).jobName]).toEqual([1000, 1, 'PAYROLL']);
  await user
    .connect(FailureServiceService, 'power')
    .acknowledgeFailures({ jobNumbers: [], ids: open.map(({ id }) => id), note: '' });
});

test("an edited copy takes the original's place with its class, priority, hold and owner, or changes nothing", async () => {
  const owner = await cluster.newUser('PARKER');
  const attributes = Attributes.create({ class: 'Z', priority: 8, disposition: Disposition.HOLD });
  const number = await owner.submit(shellDeck('PARKED', 'echo old'), { attributes });
  const replace = (as, original, text = shellDeck('PARKED', 'echo new')) =>
    as.submit(text, { original: { number: original, replace: true } });

  const operator = await cluster.newUser('EDITOPER', ['OPERATOR', 'SUBMIT', 'HOST']);
  await expect(replace(operator, number)).rejects.toMatchObject({ reason: 'RIGHT_MISSING' });
  const copy = await replace(admin, number);
  expect(await jobOf(copy)).toMatchObject({ class: 'Z', priority: 8, owner: 'PARKER', state: JobState.HELD });
  await expect(replace(admin, number)).rejects.toMatchObject({ reason: 'CHANGED_SINCE_READ' });
  const third = await replace(owner, copy, shellDeck('PARKED', 'echo new', 'PRI=2'));
  expect(await jobOf(third)).toMatchObject({ class: 'Z', priority: 2 });

  const counts = async (as) =>
    (await as.connect(OperationsServiceService, 'power').getStatus({})).queues.map(({ entries }) => entries);
  expect(await counts(owner)).toEqual([1, 0, 0, 0]);
  expect(await counts(await cluster.newUser('NOJOBS'))).toEqual([0, 0, 0, 0]);
  await owner.power.deleteEntries(
    DeleteEntriesRequest.create({ selection: { queue: Queue.RDR, number: third } }),
  );
});
