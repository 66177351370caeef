import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Job, Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { Assignment } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { createLog } from '../../../lib/platform/log.ts';
import { ConsoleLink } from '../console/link.ts';
import { monotonicMs } from '../executors/process/linux.ts';
import { createExecutors, extendAll } from '../executors/registry.ts';
import { Reporter } from '../output/reporter.ts';
import { WallClock } from '../wall-clock.ts';
import { runEntry } from './job-control.ts';
import { Run } from './run.ts';

function scratch() {
  const directory = mkdtempSync(join(tmpdir(), 'job-control-test-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Runs cards or a host command with real processes, and records what POWER and the console would get. */
async function runJob(source, { hostRight = true, programDirectories = [], earlierSteps = [] } = {}) {
  const clock = { now: () => Date.parse('2027-01-04T23:30:05Z') };
  const log = createLog('test', 'silent');
  const drafts = [];
  const client = { write: async (request) => drafts.push(...request.drafts) };
  const console = new ConsoleLink(client, { system: 'SYSA', clock, log });
  const workDirectory = scratch();
  const places = { programDirectories, workDirectory, searchPath: '/usr/bin:/bin' };
  const runtime = {
    system: 'SYSA',
    ...places,
    site: { librarySearch: [], correctionWaitMs: 0, stopGraceMs: 0 },
    accounts: new Map(),
    services: {},
    standards: { inForce: async () => undefined },
    phases: { find: async () => undefined },
    console,
    clock: new WallClock(clock, 'Europe/Berlin'),
    log,
  };

  const executors = createExecutors({ limits: {}, workDirectory });
  extendAll(executors, monotonicMs() + 60_000);
  onTestFinished(() => executors.process.close());

  const reports = [];
  const reporter = new Reporter({ number: 42, fencingToken: 't' }, (report) => {
    reports.push(report);
    queueMicrotask(() => reporter.answered(report.sequence));
  });
  const assignment = Assignment.create({
    hostRight,
    earlierSteps,
    firstLine: 11,
    source: Array.isArray(source)
      ? { $case: 'deck', value: Buffer.from(source.join('\n')) }
      : { $case: 'command', value: source },
  });
  const job = Job.create({ number: 42, name: 'ENTRY', owner: 'ANN', run: 1 });
  await runEntry(new Run(assignment, job, { name: 'F3', classes: 'A', executors }, runtime, reporter));
  await console.stored();

  expect(readdirSync(workDirectory)).toEqual([]);
  return {
    reports,
    end: reports.at(-1).end,
    steps: reports.flatMap((report) => report.steps),
    listing: Buffer.concat(
      reports.filter((report) => !report.punch).map((report) => report.output),
    ).toString(),
    punched: Buffer.concat(
      reports.filter((report) => report.punch).map((report) => report.output),
    ).toString(),
    console: drafts.map((draft) => `${draft.partition} ${draft.replyId} ${draft.lines.join(' | ')}`),
  };
}

const shell = (...script) => ['// EXEC SHELL', ...script, '/*'];

test('a job shows on the console and in its listing as on VSE, in the zone of the site', async () => {
  const job = await runJob(['// JOB PAY week 1', '* note', ...shell('echo paid; exit 4'), '/&']);
  expect(job.console).toEqual([
    'F3 1 1Q47I  F3 ENTRY 00042 FROM ANN , TIME=00:30:05',
    'F3 3 // JOB PAY week 1 | DATE 01/05/2027, CLOCK 00/30/05',
    'F3 3 * note',
    'F3 3 1S55I  LAST RETURN CODE WAS 0004',
    'F3 3 EOJ PAY MAX.RETURN CODE=0004 | DATE 01/05/2027, CLOCK 00/30/05, DURATION 00/00/00',
  ]);
  expect(job.listing).toMatch(
    /\n\* note\n\/\/ EXEC SHELL\npaid\nOFJ01I STEP 1 SHELL RETURN CODE=0004 .*STORAGE=\d+K.*\nOFJ10I REPORT OF JOB PAY\n.*\n {2}1 +SHELL +BUILT-IN +0004 .*\n {2}CONSOLE\n {2}00:30:05 \* note\n {2}00:30:05 1S55I.*\nEOJ PAY/,
  );
  expect(job.end).toEqual({ outcome: Outcome.COMPLETED, maxReturnCode: 4, reason: '' });
});

test('an empty job is one report', async () => {
  expect(
    (await runJob(['* $$ JOB JNM=A', '* $$ LST CLASS=Q', '// JOB A', '/&', '* $$ EOJ'])).reports,
  ).toMatchObject([{ listing: { attributes: { class: 'Q' } }, end: { outcome: Outcome.COMPLETED } }]);
});

test('steps share a directory, a script has PARM as $1, and its stdin is empty', async () => {
  const job = await runJob([
    '// JOB A',
    ...shell('cat', 'echo kept >file'),
    "// EXEC SHELL,PARM='a  b'",
    'echo "$1"; cat *',
  ]);
  expect(job.listing).toContain('\na  b\nkept\n');
});

test('a return code of 16 skips to /&, and the next job of the entry runs', async () => {
  const job = await runJob([
    '// JOB A',
    ...shell('exit 16'),
    ...shell('exit 1'),
    '/&',
    '// JOB B',
    ...shell('exit 2'),
    '/&',
  ]);
  expect(job.steps.map((step) => step.returnCode)).toEqual([16, 2]);
  expect(job.end).toMatchObject({ outcome: Outcome.COMPLETED, maxReturnCode: 16 });
});

test.each([
  ['a signal', shell('kill -SEGV $$'), Outcome.ABENDED, 'step 1, SHELL, was ended by SIGSEGV'],
  ['a missing program', ['// EXEC MSHP'], Outcome.CANCELLED, 'program MSHP was not found'],
  [
    'a statement that is not supported',
    ['// RSTRT SYS001,1'],
    Outcome.CANCELLED,
    'RSTRT on line 12 is not supported',
  ],
  [
    'an invalid statement, with no time to correct it',
    ['// UPSI 2'],
    Outcome.CANCELLED,
    'nobody corrected line 12',
  ],
])('%s ends the job with 1S78I', async (_, cards, outcome, reason) => {
  const job = await runJob(['// JOB A', ...cards, ...shell('echo later'), '/&']);
  expect(job.end).toMatchObject({ outcome, reason: expect.stringContaining(reason) });
  expect(job.listing).not.toContain('later');
  expect(job.console.slice(-2)).toEqual([
    expect.stringContaining('1S78I'),
    expect.stringContaining('EOJ A | DATE'),
  ]);
});

test('without the HOST right no program runs', async () => {
  for (const source of [['// JOB A', ...shell('true')], { arguments: ['true'] }]) {
    const job = await runJob(source, { hostRight: false });
    expect(job).toMatchObject({
      steps: [],
      end: { outcome: Outcome.CANCELLED, reason: expect.stringContaining('HOST') },
    });
  }
});

test('a program gets large in-stream data whole', async () => {
  const programs = scratch();
  writeFileSync(join(programs, 'count'), '#!/bin/sh\nwc -l\n', { mode: 0o755 });
  const job = await runJob(['// EXEC COUNT', ...Array(50_000).fill('a record'), '/*'], {
    programDirectories: [programs],
  });
  expect(job.listing).toContain('\n50000\n');
});

test("a host command's listing is its output alone", async () => {
  expect((await runJob({ arguments: ['printf', '%s', 'a $b'] })).listing).toBe('a $b');
});

test('a step sees UPSI, SYSPARM, the job date and symbols', async () => {
  const show = shell('echo "$OPSFRAME_UPSI/$OPSFRAME_SYSPARM/$OPSFRAME_JOB_DATE/$OPSFRAME_SYMBOL_A"');
  const settings = ['// UPSI 01', "// OPTION NOLOG,SYSPARM='x y'", '// DATE 12/31/26', '// SETPARM A=1'];
  const { listing } = await runJob(['// JOB A', ...show, ...settings, ...show]);
  expect(listing).toContain('\n00000000//2027-01-05/\n');
  expect(listing).toContain("SYSPARM='x y'\n01000000/x y/2026-12-31/1\n");
});

test('what steps write to $SYSPCH is punched once, and a pipe in its place is refused', async () => {
  const job = await runJob([
    ...shell('printf one >"$SYSPCH"'),
    ...shell('echo two >>"$SYSPCH"'),
    ...shell('mkfifo "$SYSPCH"'),
  ]);
  expect(job.punched).toBe('one\ntwo\n');
  expect(job.end).toMatchObject({
    outcome: Outcome.ABENDED,
    reason: expect.stringContaining('not a plain file'),
  });
});

test('opscon works in every step, refuses a long message, and the report keeps 200 lines', async () => {
  const job = await runJob([
    ...shell('opscon say "$(seq 9)"; opscon'),
    ...shell('cd /; for n in $(seq 30); do opscon say "$(seq 8)"; done'),
  ]);
  expect(job.listing).toContain(
    'opscon: a message has 1 to 4096 bytes in at most 8 lines\nopscon: write opscon say',
  );
  expect(job.console.filter((line) => line.endsWith('7 | 8'))).toHaveLength(30);
  expect(job.listing).toContain('\n  42 MORE LINES ARE IN THE LOG\n');
});

test('LOG=NO leaves out 1Q47I', async () => {
  const job = await runJob(['* $$ JOB JNM=A,LOG=NO', '// JOB A', '/&', '* $$ EOJ']);
  expect(job.console[0]).toContain('// JOB A');
});

test('a restart takes the earlier results, and repeats no step, PAUSE or PWR before them', async () => {
  const cards = [
    '// JOB A',
    '// PAUSE',
    '// PWR PRELEASE RDR,NEXT',
    ...shell('echo one'),
    '// IF $RC=4 THEN',
    ...shell('echo two'),
  ];
  const earlier = { index: 1, program: 'SHELL', outcome: Outcome.COMPLETED, returnCode: 4 };
  const job = await runJob(cards, { earlierSteps: [earlier] });
  expect(job).toMatchObject({ steps: [{ index: 2 }], end: { outcome: Outcome.COMPLETED, maxReturnCode: 4 } });
  expect(job.listing.match(/^(one|two)$/gm)).toEqual(['two']);

  for (const [change, reason] of [
    [{ program: 'SORT' }, 'step 1 was SORT'],
    [{ returnCode: 16 }, 'do not lead to a step 2'],
  ]) {
    const refused = await runJob(cards, { earlierSteps: [{ ...earlier, ...change }] });
    expect(refused).toMatchObject({ steps: [], end: { reason: expect.stringContaining(reason) } });
  }
});

test('a restart passes over the step that ran a newly linked program', async () => {
  const linked = { index: 1, program: 'LINKED', foundIn: 'SYSLNK', outcome: Outcome.COMPLETED };
  const job = await runJob(['// JOB GO', '// EXEC', ...shell('echo after'), '/&'], {
    earlierSteps: [linked],
  });
  expect(job).toMatchObject({ steps: [{ index: 2 }], end: { outcome: Outcome.COMPLETED } });
});
