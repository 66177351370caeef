import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Installation, joinInstallation, Program, repository, run, until } from '../harness/index.ts';

let site: Installation;

beforeAll(async () => {
  site = await joinInstallation();
});
afterAll(() => site?.stop());

async function succeed(program: string, args: string[], options = {}) {
  const result = await run(program, args, options);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** The system's packages are visible to the system's Python, which may not be the first on PATH. */
async function pythonWithGrpc(): Promise<string> {
  for (const python of ['/usr/bin/python3', 'python3']) {
    const result = await run(python, ['-c', 'import grpc, google.protobuf']).catch(() => undefined);
    if (result?.status === 0) return python;
  }
  throw new Error('No Python has grpc. Run scripts/install-system-packages.sh test');
}

test('every example deck passes check', async () => {
  const decks = readdirSync(join(repository, 'examples')).filter((name) => name.endsWith('.jcl'));
  const { stdout } = await site.ok(['check', ...decks.map((name) => `examples/${name}`)]);
  expect(stdout.match(/: OK/g)).toHaveLength(decks.length);
});

test.each([
  ['cron', /^echo-report-\w+: created$.*^total +SUCCEEDED .*sum=42$/ms],
  ['mainframe', /week 14.*echo week 15.*Overtime: 5/s],
  ['api', /^hello$/m],
])('the commands of the %s guide run word for word', async (name, shown) => {
  const guide = readFileSync(join(repository, 'docs/guides', `${name}.md`), 'utf8');
  const script = [...guide.matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block).join('');
  const cwd = site.home.path(name);
  mkdirSync(cwd);
  symlinkSync(join(repository, 'examples'), join(cwd, 'examples'));
  const env = { OPSFRAME_HOME: site.home.root, PATH: `${join(repository, 'bin')}:${process.env.PATH}` };
  expect((await succeed('sh', ['-ec', script], { cwd, env })).stdout).toMatch(shown);
});

test('the Node.js client fails when its job is cancelled, and says why', async () => {
  const env = { OPSFRAME_API_KEY: (await site.ok(['user', 'key', 'create'])).stdout.trim() };
  const args = ['examples/client.js', site.address('security'), site.address('power'), 'no-such-program'];
  expect(await run(process.execPath, args, { env })).toMatchObject({
    status: 251,
    stderr: expect.stringContaining('no-such-program could not be started'),
  });
});

test('run refuses a word that is not UTF-8', async () => {
  const { status, stderr } = await run('sh', ['-c', `bin/opsframe run -- ls "$(printf 'caf\\351')"`]);
  expect([status, stderr]).toEqual([252, expect.stringContaining('word 2 of the command is not UTF-8')]);
});

test('the Python client submits a deck, prints its listing and exits with its return code', async () => {
  const stubs = site.home.path('stubs');
  mkdirSync(stubs);
  const contracts = readdirSync(join(repository, 'proto'), { recursive: true, encoding: 'utf8' });
  await succeed('protoc', [
    '--descriptor_set_in=dist/lib/contracts/gen/descriptors.binpb',
    `--python_out=${stubs}`,
    ...contracts.filter((name) => name.endsWith('.proto')),
  ]);

  const env = {
    PYTHONPATH: stubs,
    OPSFRAME_API_KEY: (await site.ok(['user', 'key', 'create'])).stdout.trim(),
    no_grpc_proxy: '127.0.0.1',
  };
  const args = [
    'examples/submit.py',
    site.address('security'),
    site.address('power'),
    'examples/payroll.jcl',
  ];
  const { status, stdout, stderr } = await run(await pythonWithGrpc(), args, { env });
  expect(stdout, stderr).toMatch(/TOTAL +3676\.00/);
  expect(status).toBe(4);
});

test('the NATS subscriber sees console lines and the end of a job', async () => {
  const env = { NATS_URL: (await site.ok(['events', '--url'])).stdout.trim() };
  const subscriber = new Program(process.execPath, ['examples/subscribe.js'], { env });
  onTestFinished(async () => void (await subscriber.stop()));
  await until(() => subscriber.stderr.includes('subscribed'));

  await site.ok(['submit', 'examples/hello.jcl']);
  await until(() => subscriber.stdout.includes('EOJ HELLO') && subscriber.stdout.includes('rdr.ended HELLO'));
  expect(subscriber.stdout).toMatch(/^opsframe\.console\.SYSA\.\w\w "\/\/ JOB HELLO/m);
  expect(subscriber.stdout).toMatch(/^opsframe\.power\.rdr\.ended HELLO \d+ OUTCOME_COMPLETED 0$/m);
});

test("the end of make up shows a job's console lines and listing", async () => {
  const { stdout } = await succeed('scripts/first-job.sh', [], { env: { OPSFRAME_HOME: site.home.root } });
  expect(stdout).toMatch(/1Q47I[\s\S]*EOJ HELLO[\s\S]*Hello from Opsframe[\s\S]*Try next/);
});

test("the package's files run the example outside the checkout, with its declared dependencies alone", async () => {
  const outside = new Installation();
  onTestFinished(() => outside.stop());
  const root = outside.home.path('package');

  // A copy stands in for `npm pack`, whose `prepare` script would rebuild dist/ under the other tests.
  const { default: manifest } = await import('../../package.json', { with: { type: 'json' } });
  for (const entry of manifest.files.filter((each) => !each.startsWith('!')))
    cpSync(join(repository, entry), join(root, entry), { recursive: true });
  cpSync(join(repository, 'package.json'), join(root, 'package.json'));
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(root, 'node_modules', name)), { recursive: true });
    symlinkSync(join(repository, 'node_modules', name), join(root, 'node_modules', name));
  }

  const options = { cwd: root, env: { OPSFRAME_HOME: outside.home.root } };
  writeFileSync(
    join(root, 'typed.ts'),
    `import { withApiKey } from 'opsframe/client';
    import { PowerServiceService } from 'opsframe/contracts/power/v1/power';
    // @ts-expect-error A job's number is no text.
    withApiKey('', '').to(PowerServiceService, '').waitJob({ number: '1' });`,
  );
  const strictly = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  await succeed(join(repository, 'node_modules/.bin/tsc'), [...strictly, 'typed.ts'], options);

  await succeed(join(root, manifest.bin.opsframe), ['up', '--detach'], options);
  const { stdout } = await succeed(
    join(root, manifest.bin.opsframe),
    ['submit', '--wait', 'examples/hello.jcl'],
    options,
  );
  expect(stdout).toContain('Hello from Opsframe');
});
