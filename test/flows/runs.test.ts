import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { FlowEvent, TaskState } from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { AdmissionServiceService } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import { FailureServiceService } from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { joinInstallation, temporaryFolder, until } from '../harness/index.ts';
import { flowsOf } from './flows.ts';

const folder = temporaryFolder();
const path = (name) => join(folder, name);
const linesOf = (name) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8').trim().split('\n') : []);
const defaults = { workdir: folder };

let site;
let anna;
let flows;
let operator;

const enter = async (text, user = operator) => {
  const { messages, returnCode } = await user.console.enter({ requestId: '', text });
  return { returnCode, text: messages.flatMap(({ lines }) => lines).join('\n') };
};

beforeAll(async () => {
  site = await joinInstallation();
  [anna, operator] = await Promise.all([
    site.newUser('FLOWANNA'),
    site.newUser('FLOWOP', ['OPERATOR', 'SUBMIT']),
  ]);
  flows = flowsOf(anna);
});
afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

test('a night fails, is mended and ends, through the command line', async () => {
  writeFileSync(
    path('post.jcl'),
    `// JOB POST\r\n// EXEC SHELL,PARM='&SUM'\r\necho "$1 $OPSFRAME_JOB_DATE" > posted\r\n/*\r\n/&\r\n`,
  );
  const file = `flow: close
params: { rate: 2 }
defaults: { workdir: ${folder} }
tasks:
  list: { run: 'echo "shops=[3,4,5]" >> $OPSFRAME_OUTPUT' }
  load:
    after: [list]
    each: \${list.shops}
    run: |
      echo "$OPSFRAME_ITEM $OPSFRAME_BUSINESS_DATE" >> loads
      test $OPSFRAME_ITEM != 4 -o -e mended | cat
      echo "sales=$((OPSFRAME_ITEM * OPSFRAME_PARAM_RATE))" >> $OPSFRAME_OUTPUT
  total:
    after: [load]
    env: { SALES: "\${load.sales}" }
    run: echo "sum=$(($(echo $SALES | tr -d '[]"' | tr , +)))" >> $OPSFRAME_OUTPUT
  post: { after: [total], deck: post.jcl, env: { SUM: "\${total.sum}" } }
  alarm: { after: [load], when: failed, run: "true" }
`;
  writeFileSync(path('close.yaml'), file);
  expect((await site.ok(['flow', 'apply', folder])).stdout).toBe('close: created\n');
  const failed = await site.cli([
    'flow',
    'run',
    'close',
    '--date',
    '2027-01-04',
    '--param',
    'rate=10',
    '--wait',
    '--json',
  ]);
  expect(failed.status).toBe(1);
  expect(JSON.parse(failed.stdout)).toMatchObject({
    flow: 'close',
    date: '2027-01-04',
    state: 'FAILED',
    tasks: [
      { name: 'list', item: null, state: 'SUCCEEDED', outputs: { shops: '[3,4,5]' } },
      { name: 'load', item: '3', state: 'SUCCEEDED' },
      {
        name: 'load',
        item: '4',
        state: 'FAILED',
        job: expect.any(Number),
        reason: expect.stringContaining('return code 1'),
      },
      { name: 'load', item: '5', state: 'SUCCEEDED' },
      { name: 'total', state: 'BLOCKED', job: null, reason: expect.stringContaining('load') },
      { name: 'post', state: 'BLOCKED', reason: expect.stringContaining('load') },
      { name: 'alarm', state: 'SUCCEEDED' },
    ],
  });

  // The run keeps the definition that it began with.
  writeFileSync(path('mended'), '');
  writeFileSync(path('close.yaml'), file.replace('* OPSFRAME_PARAM_RATE', '* 0'));
  expect((await site.ok(['flow', 'apply', path('close.yaml'), '--dry-run'])).stdout).toMatch(
    /would be changed.*\n\+[^\n]*\* 0/s,
  );
  await site.ok(['flow', 'apply', path('close.yaml')]);
  await site.ok(['flow', 'rerun', 'close', '--wait']);
  expect(linesOf('posted')).toEqual(['120 2027-01-04']);
  expect(linesOf('loads').sort()).toEqual(['3', '4', '4', '5'].map((shop) => `${shop} 2027-01-04`));

  await site.ok(['flow', 'rerun', 'close', '--from', 'load', '--latest', '--wait']);
  expect(linesOf('posted')).toEqual(['0 2027-01-04']);
  const exported = (await site.ok(['flow', 'export', 'close'])).stdout;
  expect((await site.ok(['flow', 'apply', '-'], { input: exported })).stdout).toBe('close: unchanged\n');
});

test('check names the place of a fault, and apply then changes nothing', async () => {
  const input =
    'flow: good\ntasks: { a: { run: "true" } }\n---\nflow: bad\nschedule: 61 * * * *\ntasks: { a: { run: "true" } }\n';
  expect(await site.cli(['flow', 'check', '-'], { input })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^<stdin>:5:\d+: /),
  });
  const good = { flow: 'good', tasks: { a: { run: 'true' } } };
  await expect(
    flows.apply(good, { ...good, flow: 'bad', schedule: 'at 6 again bdaily calendar NOSUCH' }),
  ).rejects.toThrow(/flow.yaml:5:\d+: .*NOSUCH/);
  await expect(flows.start('good')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('a restart of the job and a mark both let a run go on, and clear its failures', async () => {
  await flows.apply({
    flow: 'mend',
    defaults,
    tasks: {
      one: { run: 'test -e restartable' },
      two: { run: 'exit 3', retry: { times: 1, pause: 0 } },
      last: { after: ['one', 'two'], env: { N: '${two.n}' }, run: 'echo $N >> marks' },
    },
  });
  const id = await flows.start('mend');
  const { tasks } = await flows.ended(id);
  expect(tasks.two).toMatchObject({ state: 'FAILED', attempt: 2, earlierAttempts: [{ attempt: 1 }] });

  writeFileSync(path('restartable'), '');
  await anna.power.restartJob({ requestId: '', number: tasks.one.job, step: 0 });
  expect((await flows.reaches(id, (run) => run.states.one === 'SUCCEEDED')).tasks.last.blockedBy).toBe('two');
  const mark = {
    requestId: 'mark',
    name: { id },
    task: 'two',
    state: TaskState.SUCCEEDED,
    reason: 'done by hand',
    outputs: { n: '7' },
  };
  await flowsOf(operator).call('markTask', mark);
  expect((await flows.ended(id)).state).toBe('SUCCEEDED');
  await flowsOf(operator).call('markTask', mark);
  expect([(await flows.ended(id)).state, linesOf('marks')]).toEqual(['SUCCEEDED', ['7']]);

  const failures = anna.connect(FailureServiceService, 'power');
  await until(
    async () =>
      (await failures.listFailures({ acknowledged: false, pageSize: 0, pageToken: '' })).failures.length ===
      0,
  );
  await until(async () =>
    (await site.ok(['log', '--message', 'OFN06I'])).stdout.includes('FLOWOP marked it done: done by hand'),
  );
  await expect(anna.power.restartJob({ requestId: '', number: tasks.two.job, step: 0 })).rejects.toThrow(
    'superseded',
  );
});

test('tasks wait for a file, an early event, another flow and a person, and take no partition', async () => {
  await flows.apply(
    { flow: 'feeder', tasks: { a: { run: 'true' } } },
    {
      flow: 'waits',
      tasks: {
        file: { file: `${folder}/in-\${date}`, stableFor: 1 },
        event: { event: 'rates' },
        other: { flow: 'feeder' },
        ask: { after: ['file', 'event', 'other'], ask: 'Go on with ${file.path}?' },
        never: { event: 'never', timeout: 1 },
      },
    },
  );
  const date = '2027-02-01';
  await flows.call('signal', { event: 'rates', date });
  await flows.ended(await flows.start('feeder', { date: '2027-01-31' }));
  const id = await flows.start('waits', { date });
  const early = await flows.reaches(id, (run) => run.states.never === 'FAILED');
  expect(early.states).toMatchObject({ file: 'WAITING', event: 'SUCCEEDED', other: 'WAITING' });
  expect(early.tasks.never.reason).toContain('timed out after 1s');
  expect((await anna.power.listPartitions({})).partitions.filter(({ job }) => job)).toEqual([]);

  await expect(
    flows.call('markTask', { name: { id }, task: 'ask', state: TaskState.SUCCEEDED, reason: 'early' }),
  ).rejects.toThrow('has not reached task ask');

  writeFileSync(path(`in-${date}`), 'x');
  await flows.start('feeder', { date });
  const promptOf = (other) =>
    until(async () => (await anna.console.listPrompts({})).prompts.find((prompt) => prompt.id !== other?.id));
  const first = await promptOf();
  expect(first.lines[0]).toContain(`Go on with ${folder}/in-${date}?`);
  await enter(`${first.replyId} maybe`);
  await enter(`${(await promptOf(first)).replyId} YES`);
  expect((await flows.ended(id)).tasks.ask).toMatchObject({ state: 'SUCCEEDED', outputs: { by: 'FLOWOP' } });

  expect((await enter(`FLOW MARK WAITS NEVER SKIPPED REASON='IT WON''T COME' DATE=${date}`)).text).toContain(
    'SUCCEEDED',
  );
  expect((await enter('FLOW SHOW WAITS')).text).toMatch(/never +SKIPPED .*IT WON'T COME/);
  expect(await enter('FLOW RERUN WAITS DAET=1')).toMatchObject({
    returnCode: 8,
    text: expect.stringContaining('The form is'),
  });
});

test('an event that could be for a failed run or for today must name its date', async () => {
  await flows.apply({ flow: 'missed', tasks: { a: { event: 'tardy', timeout: 1 } } });
  await flows.ended(await flows.start('missed', { date: '2020-01-01' }));
  await expect(flows.call('signal', { event: 'tardy' })).rejects.toThrow('for 2020-01-01, which lacks it');
});

test("a backfill keeps its dates, its order and its pool's limit", async () => {
  await anna
    .connect(AdmissionServiceService, 'power')
    .setPool({ requestId: '', name: 'one-at-a-time', limit: 1 });
  const run = 'mkdir lock; echo "$OPSFRAME_BUSINESS_DATE $OPSFRAME_SLOT" >> filled; sleep 0.05; rmdir lock';
  await flows.apply({
    flow: 'fill',
    schedule: '0 2 * * 2-6',
    dayStartsAt: '06:00',
    defaults,
    tasks: { a: { run, pool: 'one-at-a-time' } },
  });
  await flows.call('pauseFlow', { flow: 'fill', paused: true });
  const { runs } = await flows.call('backfill', {
    flow: 'fill',
    fromDate: '2026-01-01',
    toDate: '2026-01-05',
    parallel: 3,
  });
  for (const { id } of runs) expect((await flows.ended(id)).state).toBe('SUCCEEDED');
  expect(
    linesOf('filled')
      .map((line) => line.slice(0, 27))
      .sort(),
  ).toEqual(['2026-01-01 2026-01-02T02:00', '2026-01-02 2026-01-03T02:00', '2026-01-05 2026-01-06T02:00']);
});

test('a run that waits for the day before lets that day be mended', async () => {
  await flows.apply({
    flow: 'daily',
    defaults,
    tasks: { before: { flow: 'daily', date: 'previous' }, work: { after: ['before'], run: 'test -e daily' } },
  });
  const monday = await flows.start('daily', { date: '2027-03-01' });
  expect((await flows.ended(monday)).states).toEqual({ before: 'SUCCEEDED', work: 'FAILED' });
  const tuesday = await flows.start('daily', { date: '2027-03-02' });
  await flows.reaches(tuesday, (run) => run.reason.includes('to succeed'));
  writeFileSync(path('daily'), '');
  await flows.call('rerun', { name: { flow: 'daily', date: '2027-03-01' } });
  expect((await flows.ended(tuesday)).tasks.before.outputs).toEqual({ run: String(monday) });
});

test('a slot makes a run, one that overlaps is recorded as skipped, and a cancel stops the job', async () => {
  const events = [];
  (await site.natsClient()).subscribe('opsframe.flow.>', {
    callback: (_, { subject, data }) => events.push({ subject, ...FlowEvent.decode(data) }),
  });
  const schedule = 'fromtime 0 totime 23:59:59 every :00:01 again daily';
  await flows.apply({
    flow: 'often',
    schedule,
    overlap: 'skip',
    defaults,
    tasks: {
      a: { run: 'trap "touch stopped; exit" TERM; touch begun; sleep 60 & wait' },
      b: { after: ['a'], run: 'true' },
    },
  });
  const skipped = await until(async () =>
    (await flows.call('listRuns', { flow: 'often' })).runs.find(({ run }) =>
      run.reason.includes('overlap: skip'),
    ),
  );
  await flows.call('pauseFlow', { flow: 'often', paused: true });
  const id = Number(/run (\d+)/.exec(skipped.run.reason)[1]);
  await expect(flows.call('deleteFlow', { flow: 'often' })).rejects.toMatchObject({
    code: 'FAILED_PRECONDITION',
  });

  await until(() => existsSync(path('begun')));
  await flows.call('cancelRun', { name: { flow: 'often' } });
  expect(await flows.ended(id)).toMatchObject({
    state: 'CANCELLED',
    states: { a: 'CANCELLED', b: 'CANCELLED' },
  });
  expect(existsSync(path('stopped'))).toBe(true);
  const subjects = () => events.filter(({ run }) => run === id).map(({ subject }) => subject.split('.')[2]);
  await until(() => subjects().includes('run_ended'));
  expect(subjects()).toEqual([
    'run_created',
    'run_started',
    'task_started',
    'mended',
    'task_ended',
    'run_ended',
  ]);
});

test.each([
  ['cancelled', (number) => anna.power.cancelJob({ requestId: '', number })],
  ['deleted', (number) => enter(`L RDR,0${number}`)],
])('a job that is %s while it waits fails its task', async (word, act) => {
  await flows.apply({ flow: 'unserved', tasks: { a: { run: 'true', class: 'Q', retry: 3 } } });
  const id = await flows.start('unserved');
  const { tasks } = await flows.reaches(id, (run) => run.tasks.a.job);
  expect(tasks.a.reason).toContain('no partition');
  await act(tasks.a.job);
  expect((await flows.ended(id)).tasks.a).toMatchObject({
    state: 'FAILED',
    attempt: 1,
    reason: expect.stringContaining(word),
  });
});

test("a user with few rights neither sees nor mends another's flow, and cannot run programs by one", async () => {
  const stranger = flowsOf(await site.newUser('FLOWBERT', ['SUBMIT']));
  await flows.apply({ flow: 'private', tasks: { a: { event: 'go' } } });
  const id = await flows.start('private');
  const calls = [
    ['getFlow', { flow: 'FLOWANNA/private' }],
    ['getRun', { name: { id } }],
    ['cancelRun', { name: { id } }],
    ['waitRun', { id }],
    ['forecast', { name: { id } }],
    ['startRun', { flow: 'private' }],
    ['signal', { event: 'go' }],
  ];
  for (const [rpc, request] of calls)
    await expect(stranger.call(rpc, request), rpc).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await stranger.call('listFlows', {})).flows).toEqual([]);
  await expect(stranger.apply({ flow: 'private', tasks: { a: { run: 'id' } } })).rejects.toThrow('HOST');

  await stranger.apply({ flow: 'private', tasks: { a: { event: 'go' } } });
  await stranger.call('signal', { event: 'go' });
  await expect(flowsOf(operator).start('private')).rejects.toThrow('FLOWANNA/private, FLOWBERT/private');
  expect((await flows.show(id)).state).toBe('WAITING');
  await flowsOf(operator).call('signal', { flow: 'flowanna/private', event: 'go' });
  expect((await flows.ended(id)).tasks.a.outputs).toEqual({ by: 'FLOWOP' });
});

test('an imported crontab runs in its home, and a second import changes the same flow', async () => {
  const imported = (word) =>
    site.json(['flow', 'import-crontab', '--apply', '--json'], {
      input: `HOME=${folder}\nWORD=${word}\n0 3 1 1 * echo $WORD > relative.log\n`,
    });
  const [{ name }] = (await imported('one')).changes;
  expect((await imported('two')).changes).toMatchObject([{ name, result: 'changed' }]);
  const admin = flowsOf(site.admin);
  await admin.ended(await admin.start(name));
  expect(linesOf('relative.log')).toEqual(['two']);
});
