import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Installation, joinInstallation, opsframe, run, until } from '../harness/index.ts';

let site: Installation;

beforeAll(async () => {
  site = await joinInstallation();
});
afterAll(() => site?.stop());

const shell = (name: string, script: string) => `// JOB ${name}\n// EXEC SHELL\n${script}\n/*\n/&\n`;

async function queue(args: string[], input?: string): Promise<string> {
  const [verb, ...rest] = args;
  return String((await site.json([verb, '--json', ...rest], { input })).jobs[0].number);
}

/** A second person's machine: an empty home, and the installation's addresses in variables. */
function remote(variables: Record<string, string> = {}) {
  const laptop = new Installation();
  onTestFinished(() => laptop.stop());
  const env = { ...variables };
  for (const name of ['security', 'power', 'console', 'canzlog']) {
    env[`OPSFRAME_${name.toUpperCase()}_ADDRESS`] = site.address(name);
  }
  return (args: string[], input?: string) => laptop.cli(args, { env, input });
}

describe('submit and run', () => {
  test('--wait prints the listing on stdout, progress on stderr, and exits with the return code', async () => {
    const { status, stdout, stderr } = await site.cli(['submit', '--wait', 'examples/payroll.jcl']);
    expect(stdout).toMatch(/TOTAL +3676\.00/);
    expect(stdout).not.toContain('submitted');
    expect(stderr).toMatch(/PAYROLL \d{5} submitted\n(.*\n)*PAYROLL \d{5} ended with return code 4\n$/);
    expect(status).toBe(4);
  });

  test.each([
    ['exit 0', 0],
    ['exit 250', 250],
    ['exit 253', 250],
    ['kill -SEGV $$', 251],
  ])('a job that does `%s` exits with %i', async (script, status) => {
    expect((await site.cli(['run', '--wait', '--', 'sh', '-c', script])).status).toBe(status);
  });

  test('no shell reads the arguments of run, and options after the command are its own', async () => {
    const { stdout } = await site.ok(['run', '--wait', 'printf', '[%s]', 'a b', '$HOME', '--json', '']);
    expect(stdout).toContain('[a b][$HOME][--json][]');
  });

  test('a deck of several jobs waits for each, and exits with the highest code', async () => {
    const input = shell('ONE', 'exit 8') + shell('TWO', 'exit 4');
    const { status, stdout } = await site.cli(['submit', '-', '--wait', '--json'], { input });
    expect(JSON.parse(stdout).jobs).toMatchObject([
      { name: 'ONE', outcome: 'COMPLETED', maxReturnCode: 8 },
      { name: 'TWO', outcome: 'COMPLETED', maxReturnCode: 4 },
    ]);
    expect(status).toBe(8);
  });

  test('a repeated request id gives the same job', async () => {
    const args = ['submit', '--json', '--request-id', 'month-end', 'examples/hello.jcl'];
    const first = await site.json(args);
    expect(first).toEqual({ jobs: [{ name: 'HELLO', number: expect.any(Number) }] });
    expect(await site.json(args)).toEqual({ ...first, repeat: { contentDiffers: false } });
  });

  test('a wrong card is refused by file, line and column, as check refuses it, and nothing is queued', async () => {
    const file = site.home.path('wrong $& deck.jcl');
    writeFileSync(file, `${shell('GOOD', 'true')}* $$ JOB JNM=WRONG,PRI=12\n// JOB WRONG\n/&\n* $$ EOJ\n`);
    const submitted = await site.cli(['submit', file]);
    const checked = await site.cli(['check', file]);

    expect(submitted).toMatchObject({ status: 252, stdout: '' });
    expect(submitted.stderr.split('\n')[0]).toBe(checked.stdout.split('\n')[0]);
    expect(submitted.stderr.startsWith(`${file}:6:`)).toBe(true);
    expect(checked.status).toBe(1);
    expect(await site.json(['jobs', '--json', '--name', 'good'])).toEqual({ jobs: [] });
  });

  test('a deck larger than one message is streamed whole', async () => {
    const input = shell('LARGE', `wc -l <<END\n${`${'x'.repeat(69)}\n`.repeat(80_000)}END`);
    expect((await site.ok(['submit', '--wait', '-'], { input })).stdout).toMatch(/^ *80000$/m);
  });

  test('a deck past the limit is refused, even one without end', async () => {
    const file = site.home.path('huge.jcl');
    writeFileSync(file, '');
    truncateSync(file, 2 ** 36);
    for (const source of [file, '/dev/zero']) {
      expect(await site.cli(['submit', source])).toMatchObject({
        status: 252,
        stderr: expect.stringContaining('32 MiB'),
      });
    }
  });

  test('--wait says why a held job waits, and goes on at its release', async () => {
    const waiting = site.spawn(['run', '--wait', '--hold', '--name', 'later', '--', 'echo', 'released']);
    await until(() => /held|hold/i.test(waiting.stderr));
    const [job] = (await site.json(['jobs', '--json', '--state', 'held', '--name', 'LATER'])).jobs;
    expect(await site.json(['why', '--json', String(job.number)])).toMatchObject({ cause: 'HELD' });

    await site.ok(['cmd', 'R RDR,LATER']);
    expect(await waiting.ended).toMatchObject({ status: 0, stdout: expect.stringContaining('released') });
  });
});

describe('output', () => {
  test('bytes come back as they were written, also through --json', async () => {
    const number = await queue(['run', '--wait', '--', 'printf', '\\377\\000\\033end\\n']);
    const { bytes } = await site.ok(['output', number]);
    expect(bytes.includes(Buffer.from('\xff\0\x1bend\n', 'latin1'))).toBe(true);
    expect(Buffer.from((await site.json(['output', '--json', number])).base64, 'base64')).toEqual(bytes);
  });

  test('a reader that leaves early causes no error, and --wait keeps the return code', async () => {
    const script = `("$0" run --wait -- sh -c 'seq 500000; exit 7'; echo "status $?" >&2) | head -c 1`;
    const env = { OPSFRAME_HOME: site.home.root };
    const { stderr } = await run('sh', ['-c', script, opsframe], { env });
    expect(stderr).toMatch(/submitted\n.*return code 7\nstatus 7\n$/);

    const number = /\d{5}/.exec(stderr)![0];
    const second = await run('sh', ['-c', `"$0" output ${number} | head -c 1`, opsframe], { env });
    expect(second.stderr).toBe('');
  });

  test('following and waiting go on through kill -9 of the services, with no line lost or repeated', async () => {
    const gate = site.home.path('gate');
    const script = `seq 1 50000; while [ ! -e "${gate}" ]; do sleep 0.05; done; seq 50001 100000; exit 3`;
    const number = await queue(['run', '--name', 'LONG', '--', 'sh', '-c', script]);
    const following = site.spawn(['output', '--follow', number]);
    const waiting = site.spawn(['wait', number]);
    const log = site.spawn(['log', '--follow', '--job', number]);
    await until(() => following.stdout.includes('\n50000\n') && log.stdout.includes('1Q47I'));

    await Promise.all([site.kill('power'), site.kill('canzlog')]);
    writeFileSync(gate, '');

    const numbers = (await following.ended).stdout.split('\n').filter((line) => /^\d+$/.test(line));
    expect(numbers.join()).toBe(Array.from({ length: 100_000 }, (_, index) => index + 1).join());
    expect((await waiting.ended).status).toBe(3);
    await until(() => log.stdout.includes('EOJ LONG'));
    expect(log.stdout.match(/1Q47I/g)).toHaveLength(1);
    await site.ready();
  });
});

describe('the console', () => {
  test('a prompt is explained to the one who waits, shown on the console, and answered there', async () => {
    const waiting = site.spawn(['submit', '--wait', 'examples/approval.jcl']);
    await until(() => /repl/i.test(waiting.stderr));

    const screen = site.spawn(['console'], { input: null });
    const [, id] = await until(() => /^\w\w-(\d{4}) .*BANK FILE/m.exec(screen.stdout));
    screen.child.stdin.write(`${Number(id)}\n`);
    expect(await waiting.ended).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('let the job go on'),
    });

    await until(() => screen.stdout.includes('EOJ APPROVAL'));
    screen.child.stdin.end();
    expect((await screen.ended).status).toBe(0);
  });

  test("cmd prints the answer, and exits with the command's return code", async () => {
    await queue(['run', '--hold', '--name', 'SHOWN', '--', 'true']);
    expect((await site.ok(['cmd', 'D RDR'])).stdout).toContain('SHOWN');
    expect((await site.cli(['cmd', 'NONSENSE'])).status).toBeGreaterThanOrEqual(8);
  });

  test('control characters in console text never come out raw', async () => {
    const events = site.spawn(['events', 'opsframe.console.>']);
    await until(() => events.stderr.includes('Listening'));
    const answer = await site.cli(['cmd', 'TINT\x1b[31m\x9b2J\u202e']);
    await until(() => events.stdout.includes('TINT'));
    const log = await until(async () => (await site.ok(['log', '--text', 'tint'])).stdout);
    const json = await site.ok(['log', '--text', 'tint', '--json']);

    for (const text of [answer.stdout, answer.stderr, events.stdout, log, json.stdout]) {
      expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  });

  test("events prints the scheduler's events too", async () => {
    const events = site.spawn(['events', 'opsframe.scheduler.scheduled', '--count', '1']);
    await until(() => events.stderr.includes('Listening'));
    await site.ok(['vmsched', 'schedule', 'later', 'true', '(release admin']);
    expect((await events.ended).stdout).toMatch(/^opsframe.scheduler.scheduled ADMIN LATER \w+ by ADMIN\n$/);
  });

  test('events prints typed events, and log finds the job by name and time', async () => {
    const events = site.spawn(['events', 'opsframe.power.rdr.ended', '--count', '1', '--json']);
    await until(() => events.stderr.includes('Listening'));
    await queue(['submit', '-'], shell('WATCHED', 'exit 2'));
    expect(JSON.parse((await events.ended).stdout)).toMatchObject({
      subject: 'opsframe.power.rdr.ended',
      event: { type: 'ENDED', job: { name: 'WATCHED', maxReturnCode: 2 } },
    });

    await until(async () =>
      (await site.ok(['log', '--job', 'watch*', '--since', '1h'])).stdout.includes('EOJ WATCHED'),
    );
    expect(await site.json(['log', '--json', '--job', 'WATCHED', '--until', '1h'])).toEqual({ records: [] });
    expect((await site.json(['log', '--json', '--last', '2'])).records).toHaveLength(2);
  });
});

describe('users', () => {
  test('a user signs in from elsewhere, gains a right, changes the password and signs out', async () => {
    await site.ok(['user', 'add', 'ann'], { input: '\ufefffirst password\r\n' });
    const ann = remote();
    expect(await ann(['jobs'])).toMatchObject({
      status: 254,
      stderr: expect.stringContaining('opsframe login'),
    });
    expect((await ann(['login', 'ann'], 'wrong password\n')).status).toBe(254);
    expect((await ann(['login', 'ann'], 'first password')).status).toBe(0);
    expect((await ann(['run', '--', 'true'])).status).toBe(254);

    await site.ok(['user', 'alter', 'ann', '--rights', 'submit,host']);
    expect((await ann(['run', '--wait', '--', 'true'])).status).toBe(0);
    expect(JSON.parse((await ann(['jobs', '--json'])).stdout).jobs).toMatchObject([{ owner: 'ANN' }]);

    expect((await ann(['user', 'passwd'], 'first password\nsecond password\n')).status).toBe(0);
    expect((await ann(['login', 'ann'], 'second password\n')).status).toBe(0);
    expect((await site.json(['user', 'key', 'list', 'ann', '--json'])).keys).toHaveLength(1);

    await ann(['logout']);
    expect((await ann(['jobs'])).status).toBe(254);
    expect((await site.json(['user', 'key', 'list', 'ann', '--json'])).keys).toEqual([]);
  });

  test('an API key works until it is revoked', async () => {
    await site.ok(['user', 'add', 'robot', '--no-password']);
    const key = await site.json(['user', 'key', 'create', 'robot', '--expires', '1d', '--json']);
    const robot = remote({ OPSFRAME_API_KEY: key.secret });
    expect(JSON.parse((await robot(['user', 'show', '--json'])).stdout)).toMatchObject({
      name: 'ROBOT',
      rights: ['SUBMIT'],
    });

    await site.ok(['user', 'key', 'revoke', key.id, 'robot']);
    expect((await robot(['user', 'show'])).status).toBe(254);
    await site.ok(['user', 'delete', 'robot']);
    expect((await site.ok(['user', 'list'])).stdout).not.toContain('ROBOT');
  });

  test('token prints a token that the API takes', async () => {
    const token = (await site.ok(['token'])).stdout.trim();
    expect((await site.admin.security.getUser({ name: '' }, { token })).user?.name).toBe('ADMIN');
  });
});

test.each([
  [['output', '999999'], '999999'],
  [['wait', 'HELLO'], 'job number'],
  [['submit', 'missing.jcl'], 'missing.jcl: there is no such file'],
  [['run', '--priority', '10', '--', 'true'], '--priority'],
  [['log', '--since', 'yesterday'], '--since'],
  [['events', '_opsframe.>'], 'not a subject'],
  [['submit', '--wiat', 'examples/hello.jcl'], 'Did you mean --wait'],
  [['serve', 'toaster'], 'Choose from'],
])('%j fails with 252 and a short cause', async (args, cause) => {
  const { status, stdout, stderr } = await site.cli(args);
  expect({ status, stdout }).toEqual({ status: 252, stdout: '' });
  expect(stderr).toContain(cause);
  expect(stderr.trimEnd().split('\n').length).toBeLessThanOrEqual(3);
});

test('docs/cli.md names every command and option', async () => {
  const manual = readFileSync('docs/cli.md', 'utf8');
  const tables = await Promise.all(
    ['installation', 'jobs', 'flows', 'console', 'accounts'].map(
      (name) => import(`../../cli/table/${name}.ts`),
    ),
  );
  const wordsOf = (entry): string[] => [
    entry.usage.split(' ')[0],
    ...(Object.keys(entry.options ?? {})
      .join(' ')
      .match(/--[\w-]+/g) ?? []),
    ...(entry.subcommands ?? []).flatMap(wordsOf),
  ];
  const entries = tables.flatMap((table) => Object.values(table).flat()).filter((entry) => !entry.hidden);
  expect(entries.flatMap(wordsOf).filter((word) => !manual.includes(word))).toEqual([]);
});
