import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ListEntriesRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { latin1Of037 } from '../../lib/text/code-pages.ts';
import { type Cluster, startCluster, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
let cluster: Cluster;

beforeAll(async () => {
  cluster = await startCluster({
    site: { programDirectories: [folder], shutdownGraceMs: 3000, leaseMs: 6000 },
  });
});

afterAll(async () => {
  await cluster?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const job = (...cards) => ['// JOB TEST', ...cards, '/&', ''].join('\n');
const shell = (...script) => ['// EXEC SHELL', ...script, '/*'].join('\n');

async function runToEnd(source) {
  const number = await cluster.admin.submit(source);
  return { ...(await cluster.admin.wait(number)), listing: await cluster.admin.output(number) };
}

async function consoleOf(jobNumber) {
  const { records } = await cluster.admin.canzlog.search(SearchRequest.create({ filter: { jobNumber } }));
  return records.map(({ message }) => message.lines[0]);
}

async function promptOf(jobNumber) {
  const { prompts } = await cluster.admin.console.listPrompts({});
  return prompts.find((prompt) => prompt.jobNumber === jobNumber);
}

async function reply(jobNumber, text) {
  const { replyId } = await until(() => promptOf(jobNumber));
  await cluster.admin.console.reply({ requestId: '', replyId, text, promptId: '' });
}

async function entriesOf(queue, number) {
  const request = ListEntriesRequest.create({ selection: { queue, number } });
  return (await cluster.admin.power.listEntries(request)).entries;
}

function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Starts a job whose step ignores SIGTERM and has a child, and returns once both run. */
async function startStubbornJob() {
  const number = await cluster.admin.submit(
    job(shell("trap '' TERM", 'sleep 100 &', 'echo PIDS $$ $!', 'wait')),
  );
  const match = await until(async () => /PIDS (\d+) (\d+)/.exec(String(await cluster.admin.output(number))));
  return { number, pids: match.slice(1) };
}

describe('steps', () => {
  test('the console shows a job from 1Q47I to EOJ, in order', async () => {
    const { number } = await runToEnd(job('* a comment', shell('exit 4')));
    await until(async () => (await consoleOf(number)).some((line) => line.startsWith('EOJ')));
    expect(await consoleOf(number)).toEqual([
      expect.stringMatching(/^1Q47I +\w\w TEST \d{5} FROM ADMIN/),
      '// JOB TEST',
      '* a comment',
      '1S55I  LAST RETURN CODE WAS 0004',
      'EOJ TEST MAX.RETURN CODE=0004',
    ]);
  });

  test('a program from a site directory gets PARM and its data, and is measured', async () => {
    writeFileSync(join(folder, 'shout'), '#!/bin/sh\necho "$#:$1"\ntr a-z A-Z\nexit 8\n', { mode: 0o755 });
    const ended = await runToEnd(job("// EXEC SHOUT,PARM='two words'", 'quiet', '// uid', '/*'));
    expect(String(ended.listing)).toContain('\n1:two words\nQUIET\n// UID\n');
    expect(ended.steps).toMatchObject([{ program: 'SHOUT', returnCode: 8 }]);
    expect(ended.steps[0].peakStorageBytes).toBeGreaterThan(0);
  });

  test("a step's environment, and its parent's, hold no credential", async () => {
    const namesOf = async (command) =>
      String((await runToEnd(command)).listing)
        .match(/^\w+(?==)/gm)
        .sort();
    const ofJob = [
      'BUSINESS_DATE',
      'JOB_DATE',
      'JOB_DIRECTORY',
      'JOB_NAME',
      'JOB_NUMBER',
      'JOB_OWNER',
      'JOB_RUN',
      'OUTPUT',
      'PARTITION',
      'STEP',
      'SYSTEM',
    ];
    expect(await namesOf(['env'])).toEqual([
      'HOME',
      'LANG',
      ...ofJob.map((name) => `OPSFRAME_${name}`),
      'PATH',
      'SYSPCH',
      'TMPDIR',
    ]);
    expect(await namesOf(['sh', '-c', "tr '\\0' '\\n' </proc/$PPID/environ"])).toEqual(['PATH']);
  });

  test('output that is not UTF-8 reads back byte for byte, across many chunks', async () => {
    const { listing } = await runToEnd(['perl', '-e', 'print map(chr, 0..255) for 1..20000']);
    const pattern = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    expect(listing.equals(Buffer.alloc(256 * 20_000, pattern))).toBe(true);
  });

  test('a deck too large to travel with its assignment runs whole', async () => {
    writeFileSync(join(folder, 'COUNT'), '#!/bin/sh\nwc -l\n', { mode: 0o755 });
    const { listing } = await runToEnd(job('// EXEC COUNT', `${'x'.repeat(79)}\n`.repeat(20_000), '/*'));
    expect(String(listing)).toContain('\n20001\n');
  });

  test('a later LST card starts another listing', async () => {
    const deck = job(shell('echo one'), '* $$ LST CLASS=Q,DISP=H,JNM=SECOND,COPY=2', shell('echo two'));
    const { number } = await runToEnd(deck);
    const entries = (await entriesOf(Queue.LST, number)).sort((one, other) => one.segment - other.segment);
    expect(entries).toMatchObject([
      { name: 'TEST', class: 'A' },
      { name: 'SECOND', class: 'Q', disposition: Disposition.HOLD, copies: 2 },
    ]);
  });

  const clean = job("// EXEC SHELL,PARM='é ¬'", 'echo "[$1]" \\', '  done', '/*');
  const cards = clean.trimEnd().split('\n');
  const records = cards.map((card) => card.padEnd(80)).join('');

  test.each([
    ['UTF-8', Buffer.from(clean)],
    ['a mark and CRLF', Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['Latin-1', Buffer.from(clean, 'latin1')],
    ['EBCDIC records', Buffer.from(records, 'latin1').map((code) => latin1Of037.indexOf(code))],
    ['sequence numbers', cards.map((card, index) => `${card.padEnd(72)}0000${index}000\n`).join('')],
  ])('a deck saved with %s runs alike', async (_, deck) => {
    expect(String((await runToEnd(deck)).listing)).toContain("\n// EXEC SHELL,PARM='é ¬'\n[é ¬] done\n");
  });

  test('cancel kills every process of the step', async () => {
    const { number, pids } = await startStubbornJob();
    await cluster.admin.power.flushJob({ requestId: '', number, hold: false });
    expect(await cluster.admin.wait(number)).toMatchObject({
      outcome: Outcome.CANCELLED,
      reason: 'cancelled by ADMIN',
    });
    expect(pids.map(isAlive)).toEqual([false, false]);
  });
});

describe('PAUSE', () => {
  const deck = job('// PAUSE MOUNT THE TAPE', shell('echo resumed'));

  test('asks again after a reply that it does not know, and outlasts a console restart', async () => {
    const number = await cluster.admin.submit(deck);
    await reply(number, 'maybe');
    await until(async () => (await consoleOf(number)).some((line) => line.startsWith('OFJ03I')));
    await until(() => promptOf(number));

    await cluster.process('console').restart();
    await reply(number, '');
    expect(await cluster.admin.wait(number)).toMatchObject({ outcome: Outcome.COMPLETED });
    expect(String(await cluster.admin.output(number))).toContain('\nresumed\n');
  });

  test('the reply CANCEL cancels the job', async () => {
    const number = await cluster.admin.submit(deck);
    await reply(number, 'cancel');
    expect(await cluster.admin.wait(number)).toMatchObject({ outcome: Outcome.CANCELLED, steps: [] });
  });

  test('cancelling the job withdraws its prompt', async () => {
    const number = await cluster.admin.submit(deck);
    await until(() => promptOf(number));
    await cluster.admin.power.flushJob({ requestId: '', number, hold: false });
    expect(await cluster.admin.wait(number)).toMatchObject({ outcome: Outcome.CANCELLED, steps: [] });
    expect(await promptOf(number)).toBeUndefined();
  });
});

test('a step whose cards cannot be read has abended, so a restart runs it again', async () => {
  expect(await runToEnd(job(shell('mkdir "$SYSPCH"')))).toMatchObject({
    reason: expect.stringContaining('cannot be read from $SYSPCH'),
    steps: [{ outcome: Outcome.ABENDED }],
  });
});

describe('a partition process', () => {
  test('on SIGTERM lets a job finish within the grace time, and interrupts the others', async () => {
    const [started, go] = [join(folder, 'started'), join(folder, 'go')];
    const quick = await cluster.admin.submit(
      job(shell(`: >'${started}'`, `until [ -e '${go}' ]; do sleep 0.05; done`)),
    );
    const paused = await cluster.admin.submit(job('// PAUSE'));
    const stubborn = await startStubbornJob();
    await until(() => existsSync(started) && promptOf(paused));

    const partition = cluster.process('partition');
    const stopped = partition.stop();
    expect(await cluster.admin.wait(paused)).toMatchObject({ outcome: Outcome.INTERRUPTED });
    writeFileSync(go, '');
    const late = await cluster.admin.submit(job());
    await stopped;

    expect(await cluster.admin.wait(quick)).toMatchObject({ outcome: Outcome.COMPLETED });
    expect(await entriesOf(Queue.RDR, stubborn.number)).toMatchObject([
      { disposition: Disposition.INTERRUPTED },
    ]);
    expect(stubborn.pids.map(isAlive)).toEqual([false, false]);
    expect(await entriesOf(Queue.RDR, late)).toMatchObject([
      { disposition: Disposition.DELETE, active: false },
    ]);

    await partition.start();
    expect(await cluster.admin.wait(late)).toMatchObject({ outcome: Outcome.COMPLETED });
  });

  test('that is frozen loses its steps with its lease, and works again when it wakes', async () => {
    const { number, pids } = await startStubbornJob();
    const partition = cluster.process('partition');
    partition.signal('SIGSTOP');
    await until(() => !pids.some(isAlive));
    partition.signal('SIGCONT');

    expect(await cluster.admin.wait(number)).toMatchObject({ outcome: Outcome.INTERRUPTED });
    expect(await runToEnd(['true'])).toMatchObject({ outcome: Outcome.COMPLETED });
  });

  test('that is killed takes its steps with it', async () => {
    const { pids } = await startStubbornJob();
    await cluster.process('partition').kill();
    await expect.poll(() => pids.map(isAlive), { timeout: 10_000 }).toEqual([false, false]);
  });
});
