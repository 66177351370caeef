import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { processNames } from '../../installation/catalog.ts';
import { identify } from '../../installation/supervisor/process-identity.ts';
import { Installation, Program, until } from '../harness/index.ts';

function newInstallation(): Installation {
  const site = new Installation();
  onTestFinished(() => site.stop());
  return site;
}

async function pidsOf(site: Installation): Promise<number[]> {
  return (await site.status()).processes.map(({ pid }) => pid);
}

async function expectToRunAJob(site: Installation): Promise<void> {
  expect((await site.ok(['submit', '--wait', 'examples/hello.jcl'])).stdout).toContain('Hello from Opsframe');
}

/** A job that runs until the returned function is called. */
async function startLongJob(site: Installation) {
  const gate = site.home.path(`gate-${performance.now()}`);
  const script = `touch "${gate}.reached"; while [ ! -e "${gate}" ]; do sleep 0.05; done`;
  const number = await site.admin.submit(['sh', '-c', script]);
  await until(() => existsSync(`${gate}.reached`));
  return { number: String(number), finish: () => writeFileSync(gate, '') };
}

describe('one installation', () => {
  const site = new Installation();
  let firstStarts: string[];

  beforeAll(async () => {
    const env = { OPSFRAME_HOME: site.home.root, SHELL_SECRET: 'only-in-the-shell' };
    const results = await Promise.all([1, 2].map(() => site.ok(['up', '--detach'], { env })));
    firstStarts = results.map(({ stderr }) => stderr);
  });
  afterAll(() => site.stop());

  test('two first starts at once make one installation, signed in, in a private home', async () => {
    expect(firstStarts.filter((text) => text.includes('already up'))).toHaveLength(1);
    expect(firstStarts[0]).toContain(site.home.path('secrets/admin-password'));
    expect(statSync(site.home.root).mode & 0o777).toBe(0o700);
    expect((await site.json(['user', 'key', 'list', '--json'])).keys).toHaveLength(1);
    await expectToRunAJob(site);
  });

  test('status lists every process and its loopback address', async () => {
    const { processes, addresses } = await site.json(['status', '--json']);
    expect(processes).toMatchObject(
      processNames.map((name) => ({ name, pid: expect.any(Number), ready: true })),
    );
    for (const name of processNames) expect(addresses[name]).toMatch(/^127\.0\.0\.1:2\d{4}$/);
  });

  test('another up changes nothing', async () => {
    const before = await pidsOf(site);
    await site.up();
    expect(await pidsOf(site)).toEqual(before);
  });

  test.runIf(process.platform === 'linux')("no secret is in a process's arguments or variables", async () => {
    const secrets = readdirSync(site.home.path('secrets')).map((name) =>
      site.home.read(`secrets/${name}`)!.trim(),
    );
    for (const { name, pid } of (await site.status()).processes) {
      const text = ['cmdline', 'environ']
        .map((file) => readFileSync(`/proc/${pid}/${file}`, 'latin1'))
        .join();
      expect([...secrets, 'only-in-the-shell'].filter((secret) => text.includes(secret))).toEqual([]);
      if (name === 'partition') expect(text).not.toMatch(/REDIS|NATS|SIGNING|ADMIN/);
    }
  });

  test('every process that is killed comes back on its port', async () => {
    const before = await site.status();
    for (const name of processNames) await site.kill(name);
    await site.ready();

    const after = await site.status();
    expect(after.addresses).toEqual(before.addresses);
    for (const { restarts } of after.processes) expect(restarts).toBeGreaterThan(0);
    await expectToRunAJob(site);
  });

  test('serve adds a partition process and a replica to the running home', async () => {
    const extras = [
      site.spawn(['serve', 'partition', '--partitions', 'F7=Z']),
      site.spawn(['serve', 'power']),
    ];
    const { jobs } = await site.json(['run', '--wait', '--json', '--class', 'Z', '--', 'true']);
    expect(jobs).toMatchObject([{ partition: 'F7', outcome: 'COMPLETED' }]);

    const [, address] = await until(() => /"address":"(.*?)"/.exec(extras[1].stdout));
    expect(address).not.toBe(site.address('power'));
    await site.ok(['why', String(jobs[0].number)], { env: { OPSFRAME_POWER_ADDRESS: address } });
    for (const extra of extras) expect((await extra.stop('SIGTERM')).status).toBe(0);
  });

  test('after kill -9 of the supervisor, up adopts its processes and their running jobs', async () => {
    const job = await startLongJob(site);
    const before = await pidsOf(site);
    await site.kill('supervisor');
    expect((await site.cli(['status'])).stderr).toContain('supervisor is gone');

    await site.up();
    expect(await pidsOf(site)).toEqual(before);
    job.finish();
    await site.ok(['wait', job.number]);

    await site.kill('power');
    await site.ready();
  });

  test('down lets a running job finish and store its result', async () => {
    const job = await startLongJob(site);
    const pids = await pidsOf(site);
    const logged = site.home.read('logs/partition.log')!.length;
    const stopping = site.down();
    await until(() => site.home.read('logs/partition.log')!.includes('stopping', logged));
    job.finish();
    await stopping;

    expect(pids.filter(identify)).toEqual([]);
    expect(await site.cli(['jobs'])).toMatchObject({
      status: 253,
      stderr: expect.stringContaining('opsframe up'),
    });
    await site.up();
    await site.ok(['wait', job.number]);
  });

  test('after kill -9 of everything, up replaces a port that was taken meanwhile, and keeps the jobs', async () => {
    const { addresses } = await site.status();
    const jobs = await site.json(['jobs', '--json']);
    for (const name of ['supervisor', ...processNames]) await site.kill(name);

    for (const name of ['redis', 'power']) {
      const squatter = createServer((socket) => socket.destroy()).listen(
        Number(addresses[name].split(':')[1]),
        '127.0.0.1',
      );
      onTestFinished(() => void squatter.close());
    }
    await site.up();

    const moved = processNames.filter((name) => site.address(name) !== addresses[name]);
    expect(moved).toEqual(['redis', 'power']);
    expect(await site.json(['jobs', '--json'])).toEqual(jobs);
  });

  test('down stops the processes that a killed supervisor left', async () => {
    const pids = await pidsOf(site);
    await site.kill('supervisor');
    await site.down();
    expect(pids.filter(identify)).toEqual([]);
    expect(JSON.parse((await site.cli(['status', '--json'])).stdout)).toMatchObject({
      running: false,
      processes: [],
    });
  });
});

test('two homes that want the same ports both come up, one of them in the foreground', async () => {
  const sites = [newInstallation(), newInstallation()];
  const first = 20_000 + (process.pid % 9000);
  const ports = Object.fromEntries(processNames.map((name, index) => [name, first + index]));
  for (const site of sites) site.home.write('ports.json', JSON.stringify(ports));

  const foreground = sites[0].spawn(['up']);
  await sites[1].up();
  await until(() => foreground.stderr.includes('Ctrl-C'));
  for (const site of sites) await expectToRunAJob(site);

  const pids = await pidsOf(sites[0]);
  expect((await foreground.stop('SIGINT')).status).toBe(0);
  expect(pids.filter(identify)).toEqual([]);
});

test('a recorded pid that now belongs to another process is left alone', async () => {
  const site = newInstallation();
  const bystander = new Program('sleep', ['600']);
  onTestFinished(async () => void (await bystander.stop()));
  const stale = { pid: bystander.child.pid!, started: 'an earlier boot' };
  site.home.create();
  site.home.write(
    'run/state.json',
    JSON.stringify({ supervisor: stale, processes: [{ name: 'power', ...stale }] }),
  );

  expect((await site.down()).stderr).toContain('not running');
  expect(identify(stale.pid)).toBeDefined();
});

test('a wrong site file is refused by line and column before anything starts', async () => {
  const site = newInstallation();
  site.home.write('site.yaml', 'system: SYSB\nzone: Mars/Olympus\n');
  const { status, stderr } = await site.cli(['up', '--detach']);
  expect(stderr).toContain(`${site.home.path('site.yaml')}:2:7: zone`);
  expect(status).toBe(252);
  expect((await site.status()).running).toBe(false);
});

test('a server that cannot start is named, with its last words, and nothing is left running', async () => {
  const site = newInstallation();
  site.home.create();
  site.home.write('data/redis/appendonly.aof', 'this is no Redis log\r\n');
  const { status, stderr } = await site.cli(['up', '--detach']);
  expect(stderr).toMatch(/cannot start: redis exited with 1.*redis\.log\n[\s\S]*append only file/);
  expect(status).toBe(253);
  expect(await pidsOf(site)).toEqual([]);
});
