import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { joinInstallation, repository, run, until } from '../harness/index.ts';
import { shellDeck } from '../power/decks.ts';

let installation;
let cwd;

beforeAll(async () => {
  installation = await joinInstallation({ site: { scheduler: { startDelay: 1 } } });
  cwd = installation.home.root;
  // The suite's earlier files leave requests behind, which an export would list.
  await installation.cli(['vmsched', 'cancel', '*']);
});
afterAll(() => installation.stop());

const vmsched = (...words) => installation.cli(['vmsched', ...words], { cwd });
const json = (...words) => installation.json(['vmsched', ...words, '--json'], { cwd });

test('vmsched, under its own name, schedules a command with its flags and quoting intact', async () => {
  const words = ['schedule', 'flags', 'printf', '%s,', '-h', 'two words', '(within', ':05'];
  const result = await run(join(repository, 'bin/vmsched'), words, { env: { OPSFRAME_HOME: cwd } });
  expect(result.stdout).toMatch(/REQUEST FLAGS SCHEDULED\nRuns once.*\nNEXT RUN: /);

  const { jobNumber } = await until(async () => (await json('query', 'flags')).requests[0].lastRun);
  expect((await installation.ok(['output', String(jobNumber)])).stdout).toBe('-h,two words,');
});

test('HELP knows the commands that work on files', async () => {
  expect((await vmsched('help', 'export')).stdout).toContain('vmsched export --help');
});

test('a refusal goes to stderr with the return code as the exit status, and FILE writes a file', async () => {
  expect(await vmsched('schedule', 'r', 'true', '(at', '25:00')).toMatchObject({
    status: 24,
    stdout: '',
    stderr: expect.stringContaining('25:00'),
  });
  writeFileSync(join(cwd, 'bad.jcl'), shellDeck('BAD', 'true', 'PRI=X'));
  expect((await vmsched('schedule', 'r', '--deck', 'bad.jcl')).stderr).toContain('bad.jcl:1:18: ');

  await vmsched('query', 'flags', '(file', 'report');
  expect(readFileSync(join(cwd, 'report.vmsched'), 'utf8')).toContain('FLAGS');
});

test('export and apply round-trip, a second apply changes nothing, and a change fires no past slot', async () => {
  const hourAgo = new Date(Date.now() - 3_600_000).toISOString().slice(11, 16);
  const file = (at) => `requests:
  - { name: report, command: 'echo "a: b"', options: after close retry 1 }
  - { name: close, deckFile: close.jcl, options: at ${at} again daily catchup all within * }
  - { name: note, exec: vmdmsg admin 'two words', options: at 9 on mon-fri again weekly }
`;
  writeFileSync(join(cwd, 'close.jcl'), shellDeck('CLOSE', 'true'));
  writeFileSync(
    join(cwd, 'night.yaml'),
    Buffer.from(`\ufeff${file('23:59:58').replaceAll('\n', '\r\n')}`, 'utf16le'),
  );
  const nothing = { created: [], changed: [], cancelled: [] };

  expect(await json('apply', 'night.yaml')).toMatchObject({ created: ['REPORT', 'CLOSE', 'NOTE'] });
  expect(await json('apply', 'night.yaml')).toMatchObject(nothing);
  writeFileSync(join(cwd, 'exported.yaml'), (await vmsched('export')).stdout);
  expect(await json('apply', 'exported.yaml')).toEqual({
    ...nothing,
    unchanged: ['CLOSE', 'NOTE', 'REPORT'],
  });

  for (const mistyped of [['nosuch'], ['--user', 'nosuch']]) {
    const { stdout, stderr } = await vmsched('export', ...mistyped);
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('no request')]);
  }

  writeFileSync(join(cwd, 'night.yaml'), file(hourAgo).replace(/.*name: note.*\n/, ''));
  expect(await json('apply', 'night.yaml', '--prune')).toMatchObject({
    changed: ['CLOSE'],
    cancelled: ['NOTE'],
  });
  expect(new Date((await json('query', 'close')).requests[0].nextTimes[0]) > Date.now()).toBe(true);
  expect((await json('history', 'close')).runs).toEqual([]);
});

test('a fault in a schedule file is named by its line, and nothing is applied', async () => {
  writeFileSync(
    join(cwd, 'wrong.yaml'),
    'requests:\n  - { name: good, command: "true" }\n  - { name: bad, command: "true", options: at noon }\n',
  );
  expect((await vmsched('apply', 'wrong.yaml')).stderr).toMatch(/wrong.yaml:3:5: .*noon/);
  expect((await vmsched('query', 'good')).status).toBe(28);
});

test('import-crontab makes a request of each entry, once', async () => {
  writeFileSync(
    join(cwd, 'crontab'),
    '# nightly\nCRON_TZ=Europe/Berlin\n30 2 29 2 * /usr/bin/backup --all\n@yearly echo new\n',
  );
  const { created } = await json('import-crontab', 'crontab');
  expect(created).toEqual([expect.stringMatching(/^BACK\w{4}$/), expect.stringMatching(/^ECHO\w{4}$/)]);
  expect((await json('import-crontab', 'crontab')).unchanged).toEqual(created);
  expect((await json('query', created[0])).requests[0].nextTimes[0]).toMatch(/-02-29T01:30:00/);
});

test('import-crontab --system takes the accounts off, and says so; flags may stand before the verb', async () => {
  writeFileSync(join(cwd, 'system'), '0 3 * * * postgres vacuumdb --all\n');
  const { stdout, stderr } = await vmsched('--dry-run', 'import-crontab', '--system', 'system', '--json');
  expect(JSON.parse(stdout).requests).toMatchObject([
    { work: { line: expect.stringMatching(/^export .*LOGNAME=postgres; .*vacuumdb --all$/) } },
  ]);
  expect(stderr).toContain('not as postgres');
});
