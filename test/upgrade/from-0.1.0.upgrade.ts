// make upgrade-test. Release 0.1.0 fills a home, today's code opens it, and the release's own clients then drive it.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { adminPassword, expectEverything, fill, settings } from '../care/stored-site.ts';
import { Installation, opsframe, repository, run, temporaryFolder, until } from '../harness/index.ts';

const release = join(repository, '.releases/0.1.0');
const oldProgram = join(release, 'bin/opsframe');
const folder = temporaryFolder();
const site = new Installation();
const numbers = {};
let apiKey: string;
let before: Record<string, unknown>;

const deck = (name, cards, operands = '') =>
  [`* $$ JOB JNM=${name}${operands}`, `// JOB ${name}`, ...cards, '/&', '* $$ EOJ', ''].join('\n');
const shell = (script) => ['// EXEC SHELL', script, '/*'];
const rexx = (...lines) => ['// EXEC REXXBAT', '/* REXX */', ...lines, '/*'];
const printed = async (...words) => (await site.ok(words)).stdout;
const listingOf = async (name, cards) =>
  (await site.ok(['submit', '--wait', '-'], { input: deck(name, cards) })).stdout;

async function submit(name, cards, operands = '') {
  numbers[name] = String(
    (await site.json(['submit', '--json', '--request-id', name, '-'], { input: deck(name, cards, operands) }))
      .jobs[0].number,
  );
}

/** The kinds of data that `fill` leaves out, since a backup does not bring all of them back as they were. */
async function fillFurther() {
  apiKey = (await printed('user', 'key', 'create', 'ANN')).trim();
  await site.ok(['profile', 'apply', 'examples/automation/profiles.yaml']);
  await site.ok(['lib', 'grant', 'PAY', 'ANN', 'LIST']);
  await site.ok(['lib', 'put', '-', 'PAY.GONE'], { input: 'purged\n' });
  await site.ok(['lib', 'rm', 'PAY.GONE']);
  await site.ok(['lib', 'put', '-', 'IJSYSRS.SYSLIB.STEER.PROC'], {
    input: "/* REXX */\naddress jcl '// UPSI 1'\n",
  });
  await site.ok(['edit', 'MAILI ADMIN,kept letter']);
  await site.ok(['edit', '--terminal', 'OPEN', 'EDIT PAY.RATES; CHANGE /second/unsaved/ *']);

  const marker = join(folder, 'mended');
  await submit('FAILS', [...shell('echo one'), ...shell(`test -e '${marker}' || exit 8`)]);
  await submit('STEERS', ['// EXEC REXX=STEER', ...shell('exit 8')]);
  await submit('KEPT', shell('echo kept'), ',DISP=K');
  await submit('LARGE', shell(`${'# padding\n'.repeat(2000)}echo large deck`), ',DISP=H');
  await submit('DUE', shell('true'), ',DUETIME=0300,DUEDATE=12312068');
  await submit('PUNCHES', shell('echo a card > "$SYSPCH"'));
  await listingOf('STORES', [
    '// OPTION STDLABEL',
    "// DLBL RATES,'ALL.RATES',0",
    '// OPTION USRLABEL',
    '// EXEC IDCAMS',
    ' DEFINE CLUSTER (NAME(STAFF) INDEXED KEYS(4 0) RECORDSIZE(8,8) TRACKS(1 1))',
    ' REPRO INFILE(SYSIPT) OUTDATASET(STAFF)',
    ...['ANNA 007', 'BERT 001', '/*'],
    ...rexx("call value 'SHIFT', 'night', 'GLOBAL'"),
  ]);
  for (const name of ['FAILS', 'STEERS', 'KEPT', 'PUNCHES']) await site.cli(['wait', numbers[name]]);

  await site.ok(['vmsched', 'schedule', 'FIRST', 'true', '(release', 'admin']);
  await site.ok(['vmsched', 'schedule', 'SECOND', 'true', '(after', 'first']);
  await site.ok(['vmsched', 'release', 'FIRST']);
  await until(
    async () => (await runsOf('SECOND')).some(({ endTime }) => endTime),
    'the chain',
    undefined,
    500,
  );
}

const runsOf = async (name) => (await site.json(['vmsched', 'history', name, '--json'])).runs;

/** What the release's command line shows, which the upgrade must not change. */
async function displays() {
  const json = [
    'jobs',
    'user list',
    'profile list',
    'lib ls PAY',
    'lib history PAY.RATES',
    'lib access PAY',
    'dataset ls',
    'tape ls',
    'vmsched history SECOND',
  ];
  const text = ['vmsched export', 'rules export', 'profile export', `output ${numbers.PUNCHES} --punch`];
  const shown = {};
  for (const command of json) shown[command] = await site.json([...command.split(' '), '--json']);
  for (const command of text) shown[command] = await printed(...command.split(' '));
  for (const queue of ['RDR', 'LST', 'PUN']) shown[queue] = await printed('cmd', `D ${queue}`);
  return shown;
}

beforeAll(async () => {
  site.program = oldProgram;
  site.home.create();
  site.home.write('site.yaml', stringify(settings));
  site.home.write('secrets/admin-password', adminPassword);
  await site.up();
  await fill(site);
  await site.ok(['cmd', 'H RDR,WAITS']);
  await fillFurther();
  before = await displays();
  await site.ok(['backup', join(folder, 'backup')]);
  await site.down();

  site.program = opsframe;
  await site.up();
});

afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

describe("with the release's command line", () => {
  beforeAll(() => {
    site.program = oldProgram;
    return () => {
      site.program = opsframe;
    };
  });

  test('every display is as it was', async () => {
    expect(await displays()).toEqual(before);
  });

  test('what was stored reads back, and a rule still answers', () => expectEverything(site));

  test('jobs run, and refusals keep their words and statuses', async () => {
    expect(await site.cli(['run', '--wait', '--', 'sh', '-c', 'echo hello; exit 3'])).toMatchObject({
      status: 3,
      stdout: 'hello\n',
    });
    expect(await site.cli(['submit', '-'], { input: '* $$ JOB JNM=X,CLASS=?\n' })).toMatchObject({
      status: 252,
      stderr: expect.stringMatching(/^<stdin>:1:\d+: /),
    });
    expect(
      (await site.cli(['user', 'add', 'EVE', '--no-password'], { env: { OPSFRAME_API_KEY: apiKey } })).status,
    ).toBe(254);
  });
});

describe("with today's command line", () => {
  test('it shows every JSON field that the release showed', async () => {
    expect((await site.json(['jobs', '--json'])).jobs.slice(-before.jobs.jobs.length)).toMatchObject(
      before.jobs.jobs,
    );
    for (const command of ['user list', 'lib history PAY.RATES', 'dataset ls', 'tape ls'])
      expect(await site.json([...command.split(' '), '--json'])).toMatchObject(before[command]);
  });

  test('a request id of the release is still known', async () => {
    const first = numbers.KEPT;
    await submit('KEPT', shell('echo kept'), ',DISP=K');
    expect(numbers.KEPT).toBe(first);
  });

  test('waiting and failed jobs go on from where they were', async () => {
    writeFileSync(join(folder, 'mended'), '');
    await site.ok(['restart', numbers.FAILS]);
    await site.ok(['wait', numbers.FAILS]);
    expect(await printed('output', numbers.FAILS)).not.toMatch(/^one$/m);

    await site.ok(['restart', numbers.STEERS]);
    expect((await site.cli(['wait', numbers.STEERS])).stdout).toContain('gave job control statements');

    for (const [name, output] of [
      ['LARGE', 'large deck'],
      ['KEPT', 'kept'],
    ]) {
      await site.ok(['cmd', `R RDR,${name}`]);
      await site.ok(['wait', numbers[name]]);
      expect(await printed('output', numbers[name])).toContain(`\n${output}\n`);
    }
    expect(await printed('why', numbers.DUE)).toContain('waits for MON 12/31/68 03:00:00');
  });

  test('a chain does not run again by itself, and runs once after its next release', async () => {
    expect(await runsOf('SECOND')).toHaveLength(1);
    await site.ok(['vmsched', 'release', 'FIRST']);
    await until(
      async () => (await runsOf('SECOND')).filter(({ endTime }) => endTime).length === 2,
      'the chain',
      undefined,
      500,
    );
  });

  test('labels, a cluster, a global, mail, a purged member and an open session are there', async () => {
    const listing = await listingOf('READS', [
      '// EXEC LSERV',
      '// EXEC IDCAMS',
      ' PRINT INDATASET(STAFF) CHARACTER',
      '/*',
      ...rexx("say 'shift' value('SHIFT',, 'GLOBAL')"),
    ]);
    expect(listing).toMatch(/ALL\.RATES.*ANNA 007.*BERT 001.*shift night/s);
    expect(await printed('edit', 'LIBRARYQ')).toContain('kept letter');
    await site.ok(['edit', 'RECOVER PAY.GONE']);
    expect(await printed('lib', 'get', 'PAY.GONE')).toBe('purged\n');
    await site.ok(['edit', '--terminal', 'OPEN', 'FILE']);
    expect(await printed('lib', 'get', 'PAY.RATES')).toBe('unsaved\n');
  });

  test("the release's backup is restored", async () => {
    const restored = new Installation();
    onTestFinished(() => restored.stop());
    await restored.ok(['restore', join(folder, 'backup')]);
    await restored.up();
    await expectEverything(restored);
  });
});

describe.each([
  ["the release's", release],
  ["today's", repository],
])("the release's example, on %s typed client", (_name, root) => {
  test('runs a job with a key that the release issued', async () => {
    // Within a package, its own name resolves to itself.
    const example = join(root, 'dist/client-of-0.1.0.mjs');
    cpSync(join(release, 'examples/client.js'), example);
    onTestFinished(() => rmSync(example));
    const words = [example, site.address('security'), site.address('power'), 'expr', '6', '*', '7'];
    expect(await run(process.execPath, words, { env: { OPSFRAME_API_KEY: apiKey } })).toMatchObject({
      status: 0,
      stdout: '42\n',
    });
  });
});

test('every name that the release exported is still exported', async () => {
  const namesIn = async (cwd, path) =>
    (
      await run(
        process.execPath,
        ['-e', `import('opsframe/${path}').then((all) => console.log(Object.keys(all).join()))`],
        { cwd },
      )
    ).stdout
      .trim()
      .split(',');
  for (const path of ['client', 'rexx', 'contracts/power/v1/power', 'contracts/scheduler/v1/scheduler']) {
    const released = await namesIn(release, path);
    expect(released.length).toBeGreaterThan(1);
    expect(await namesIn(repository, path)).toEqual(expect.arrayContaining(released));
  }
});
