import { getPriority } from 'node:os';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ListEntriesRequest, ReadOutputRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, JobState, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { latin1Of037 } from '../../lib/text/code-pages.ts';
import { type Cluster, joinCluster, until } from '../harness/index.ts';

let cluster: Cluster;

beforeAll(async () => {
  cluster = await joinCluster({ site: { dynamicClasses: { C: { max: 2, memory: '64M' } } } });
});

afterAll(() => cluster?.stop());

const shell = (...script) => ['// EXEC SHELL', ...script, '/*'].join('\n');
const deck = (operands, ...cards) =>
  [`* $$ JOB ${operands}`, '// JOB TEST', ...cards, '/&', '* $$ EOJ', ''].join('\n');
const listed = (operands, ...cards) => deck(`JNM=LISTED\n* $$ LST ${operands}`, ...cards);
const hog = shell(`perl -e '$n = 200e6; $x = "x" x $n; sleep 30'`);

async function runToEnd(source) {
  return cluster.admin.wait(await cluster.admin.submit(source));
}

async function entries(selection) {
  return (await cluster.admin.power.listEntries(ListEntriesRequest.create({ selection }))).entries;
}

const listingsOf = ({ number }) => entries({ queue: Queue.LST, number });

async function read(request) {
  const parts = [];
  for await (const { data } of cluster.admin.power.readOutput(ReadOutputRequest.create(request)))
    parts.push(data);
  return String(Buffer.concat(parts));
}

async function consoleLines(filter) {
  const { records } = await cluster.admin.canzlog.search(SearchRequest.create({ filter }));
  return records.map(({ message }) => message.lines[0]);
}

const said = (jobNumber, id) =>
  until(async () => (await consoleLines({ jobNumber })).find((line) => line.startsWith(id)));

async function command(text) {
  expect(await cluster.admin.console.enter({ requestId: '', text })).toMatchObject({ returnCode: 0 });
}

test('each LST card starts a segment with its own attributes', async () => {
  const job = await runToEnd(
    listed(
      'CLASS=Q,FNO=WIDE,COPY=2',
      shell('echo one'),
      '* $$ LST JNM=SECOND,DISP=H,DEST=(,ANN),EXPHRS=2',
      shell('echo two'),
    ),
  );
  const [second, first] = await listingsOf(job);

  expect(first).toMatchObject({ segment: 1, name: 'LISTED', class: 'Q', form: 'WIDE', copies: 2 });
  expect(second).toMatchObject({
    segment: 2,
    name: 'SECOND',
    disposition: Disposition.HOLD,
    destination: { user: 'ANN' },
  });
  expect(Math.round((second.expireTime - job.endTime) / 3_600_000)).toBe(2);
  expect(await read({ number: job.number, segment: 2 })).toMatch(/^\/\/ EXEC SHELL\ntwo\n/);
});

test('RBS cuts a listing into segments of whole pages, and loses no line', async () => {
  const job = await runToEnd(listed('RBS=2,LINES=50', shell('seq 320')));
  const segments = await listingsOf(job);

  expect(segments.map(({ pages }) => pages)).toEqual([2, 2, 2, 1]);
  expect(segments.slice(0, 3).map(({ records }) => records)).toEqual([100, 100, 100]);
  expect(await read({ number: job.number })).toContain(
    Array.from({ length: 320 }, (_, index) => index + 1).join('\n'),
  );
});

test('ASA control makes pages that can be read one by one', async () => {
  const { number } = await runToEnd(listed('CC=ASA', shell("printf '1NORTH\\n0total\\n1SOUTH\\n'")));
  expect(await read({ number, part: { $case: 'pages', value: { first: 2, count: 1 } } })).toBe(
    'NORTH\n\ntotal\n\f',
  );
});

test('RBM warns the console, and RBF cancels the job', async () => {
  const job = await runToEnd(listed('RBM=(10,0),RBF=25', shell('yes')));

  expect(job).toMatchObject({
    outcome: Outcome.CANCELLED,
    reason: expect.stringContaining('25 lines that RBF allows'),
  });
  expect((await read({ number: job.number })).match(/^y$/gm)).toHaveLength(25);
  expect(await said(job.number, '1Q52I')).toContain('LST OVER 10 RECORDS');
});

test('PURGE keeps a listing only above its return code, and DISP=N keeps none', async () => {
  const kept = async (operands, code) => {
    const job = await runToEnd(listed(operands, shell(`exit ${code}`), '* $$ LST JNM=LAST'));
    return (await listingsOf(job)).map(({ name }) => name);
  };
  expect(await kept('PURGE=4', 4)).toEqual(['LAST']);
  expect(await kept('PURGE=4', 5)).toEqual(['LISTED', 'LAST']);
  expect(await kept('DISP=N', 5)).toEqual(['LAST']);
});

test.each([
  ['DISP=I', 'RUNS', { state: JobState.ENDED, outcome: Outcome.COMPLETED }],
  ['DISP=I,EDISPI=H', 'WAITS', { state: JobState.HELD, disposition: Disposition.HOLD }],
])('PUN %s submits what a job punches, which then %s', async (operands, name, expected) => {
  const punch = shell(`printf '// JOB ${name}\\n/&\\n' >"$SYSPCH"`);
  const parent = await runToEnd(deck('JNM=PARENT', `* $$ PUN ${operands}`, punch));
  const child = () => cluster.admin.power.getJob({ number: parent.number + 1 });

  await expect.poll(child, { timeout: 10_000 }).toMatchObject({ job: { name, owner: 'ADMIN', ...expected } });
});

test('NTFY tells of the end of a job, and LOG=NO hides its start', async () => {
  const { number } = await runToEnd(deck('JNM=TOLD,NTFY=YES,LOG=NO', '* $$ NOTE BEGUN', shell('exit 3')));

  expect(await said(number, '1Q5DI')).toMatch(/TOLD .*RC=0003/);
  await said(number, '* $$ NOTE BEGUN');
  expect((await consoleLines({ jobNumber: number })).join('\n')).not.toContain('1Q47I');
});

test('DUETIME and SYSID keep a job waiting while later ones run', async () => {
  const due = await cluster.admin.submit(deck('DUETIME=0930,DUEDATE=123187'));
  const elsewhere = await cluster.admin.submit(deck('SYSID=SYSB'));
  expect(await runToEnd(deck('SYSID=SYSA'))).toMatchObject({ outcome: Outcome.COMPLETED, system: 'SYSA' });

  expect(await entries({ queue: Queue.RDR, number: due })).toMatchObject([
    { active: false, dueTime: new Date('2087-12-31T09:30Z') },
  ]);
  expect(await entries({ queue: Queue.RDR, number: elsewhere })).toMatchObject([
    { active: false, requiredSystem: 'SYSB' },
  ]);
});

test('a partition in reserve takes its class once it is started', async () => {
  const number = await cluster.admin.submit(deck('CLASS=7'));
  await runToEnd(deck('JNM=LATER'));
  expect((await cluster.admin.power.getJob({ number })).job.state).toBe(JobState.QUEUED);

  await command('S F7');
  expect(await cluster.admin.wait(number)).toMatchObject({ partition: 'F7', outcome: Outcome.COMPLETED });
});

test('ALLOC and the memory of a dynamic class are real limits', async () => {
  await command('ALLOC F4=32M');
  const [fixed, dynamic] = await Promise.all([
    runToEnd(deck('CLASS=4', hog)),
    runToEnd(deck('CLASS=C', hog)),
  ]);

  expect(fixed).toMatchObject({
    outcome: Outcome.ABENDED,
    reason: expect.stringContaining('limit of 32768K'),
  });
  expect(dynamic).toMatchObject({
    partition: expect.stringMatching(/^C[12]$/),
    reason: expect.stringContaining('limit of 65536K'),
  });
  expect((await consoleLines({})).filter((line) => /^1Q34I +(C\d|F9)/.test(line))).toEqual([]);
});

test('PRTY sets the niceness of steps', async () => {
  await command('PRTY F5,F3,BG');
  const nicenessIn = async (jobClass) => {
    const { number } = await runToEnd(deck(`CLASS=${jobClass}`, shell('echo "nice=$(nice)"')));
    return Number(/^nice=(.+)/m.exec(await read({ number }))[1]);
  };
  expect([await nicenessIn(5), await nicenessIn(3)]).toEqual(
    [6, 3].map((nice) => Math.max(nice, getPriority())),
  );
});

const clean = deck(
  `${"JNM=SAVED,USER='Zoë ¬',".padEnd(62)}X\n* $$           PRI=7\n* $$ LST CLASS=Q,FNO=AB`,
  shell('echo é'),
);
const records = clean
  .trimEnd()
  .split('\n')
  .map((card) => card.padEnd(80))
  .join('');

test.each([
  ['UTF-8', Buffer.from(clean)],
  ['a BOM', Buffer.from(`\ufeff${clean}`)],
  ['CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
  ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['Latin-1', Buffer.from(clean, 'latin1')],
  ['80-byte EBCDIC', Buffer.from(records, 'latin1').map((code) => latin1Of037.indexOf(code))],
])('JECL saved with %s has the same effect', async (_, bytes) => {
  const job = await runToEnd(bytes);
  expect(await listingsOf(job)).toMatchObject([
    { name: 'SAVED', user: 'Zoë ¬', priority: 7, class: 'Q', form: 'AB' },
  ]);
  expect(await read({ number: job.number })).toContain('\né\n');
});
