import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { flowsOf } from '../flows/flows.ts';
import { Installation, repository, temporaryFolder, until } from '../harness/index.ts';
import { adminPassword, expectEverything, fill, settings } from './stored-site.ts';

const folder = temporaryFolder();
const backups = join(folder, 'backups');
const fixtures = join(repository, 'test/care/fixtures');
const site = new Installation();

beforeAll(async () => {
  site.home.create();
  site.home.write('site.yaml', stringify(settings));
  site.home.write('secrets/admin-password', adminPassword);
  await site.up();
  await fill(site);
});

afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

function emptyHome(): Installation {
  const home = new Installation();
  onTestFinished(() => home.stop());
  return home;
}

test('doctor names what is wrong, with a remedy', async () => {
  const { findings } = await site.json(['doctor', '--json']);
  expect(findings.filter(({ state }) => state !== 'ok')).toMatchObject([
    { check: 'backup', state: 'warning', remedy: expect.stringContaining('opsframe backup') },
    { check: 'partitions', text: 'jobs wait in class Z, which none serves' },
  ]);

  const broken = emptyHome();
  broken.home.write('site.yaml', 'leaseMs: soon\n');
  const { status, stdout } = await broken.cli(['doctor']);
  rmSync(broken.home.path('site.yaml'));
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(
      /FAILED +site file .*site.yaml:1:.*FAILED +processes .*holds no installation\n +Check OPSFRAME_HOME/s,
    ),
  ]);
});

// After a change of any store's format: OPSFRAME_NEW_FIXTURE=name npx vitest run test/care
test.runIf(process.env.OPSFRAME_NEW_FIXTURE)('a new fixture is written', async () => {
  const fixture = join(fixtures, process.env.OPSFRAME_NEW_FIXTURE!);
  await site.ok(['backup', fixture]);
  const manifest = JSON.parse(readFileSync(join(fixture, 'manifest.json'), 'utf8'));
  manifest.files = Object.fromEntries(
    Object.entries(manifest.files).filter(([name]) => !name.startsWith('home/secrets')),
  );
  writeFileSync(join(fixture, 'manifest.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  rmSync(join(fixture, 'home/secrets'), { recursive: true });
  expect(Object.keys(manifest.files)).toContain('redis.rdb');
});

test('a backup of a running site brings everything back, and runs no job again by itself', async () => {
  const ledger = join(folder, 'ledger');
  const number = await site.admin.submit(
    `* $$ JOB JNM=BUSY,RESTART=YES\n// JOB BUSY\n// EXEC SHELL\necho ran >> '${ledger}'; sleep 600\n/*\n/&\n`,
  );
  await site.ok(['secret', 'set', 'bank'], { input: 'twelve bytes' });
  const count = { after: ['go'], secrets: { PW: 'bank' }, run: 'echo "bytes=${#PW}" >> $OPSFRAME_OUTPUT' };
  await flowsOf(site.admin).apply({ flow: 'kept', tasks: { go: { event: 'go' }, count } });
  const run = await flowsOf(site.admin).start('kept');
  await until(() => existsSync(ledger));
  await site.ok(['backup', backups, '--keep', '1']);
  await site.admin.power.flushJob({ requestId: '', number, hold: false });

  const restored = emptyHome();
  await restored.ok(['restore', backups]);
  await restored.up();
  await expectEverything(restored);
  expect((await restored.cli(['doctor'])).stdout).toMatch(/^OK +backup +the last is of/m);
  expect((await restored.ok(['why', String(number)])).stdout).toContain('interrupted');
  expect((await restored.ok(['log', '--message', 'OFP32A'])).stdout).toContain('1 WAITING JOB(S) ARE HELD');
  expect(readFileSync(ledger, 'utf8')).toBe('ran\n');
  await flowsOf(restored.admin).call('signal', { event: 'go' });
  expect((await flowsOf(restored.admin).ended(run)).tasks.count.outputs).toEqual({ bytes: '12' });
  expect((await restored.cli(['restore', backups])).stderr).toContain('already holds an installation');
});

test('a site that is down is backed up too, and --keep drops the older backups', async () => {
  const before = readdirSync(backups);
  await site.down();
  await site.ok(['backup', backups, '--keep', '1']);
  expect(readdirSync(backups)).toHaveLength(1);
  expect(readdirSync(backups)).not.toEqual(before);
  expect((await site.status()).running).toBe(false);
  expect((await site.cli(['backup', backups])).stderr).toContain('is not empty');
});

test('nothing is restored from a backup that is damaged or of a newer release', async () => {
  const copy = join(folder, 'damaged');
  cpSync(join(backups, readdirSync(backups)[0]), copy, { recursive: true });
  const home = emptyHome();
  writeFileSync(join(copy, 'redis.rdb'), 'x');
  expect((await home.cli(['restore', copy])).stderr).toContain('redis.rdb is missing or damaged');
  writeFileSync(join(copy, 'manifest.json'), '{"format":99}');
  expect((await home.cli(['restore', copy])).stderr).toContain('Run the newer release');
  expect(readdirSync(home.home.root)).toEqual([]);
});

test.each(readdirSync(fixtures))('what was stored in %s opens whole', async (name) => {
  const restored = emptyHome();
  await restored.ok(['restore', join(fixtures, name)]);
  await restored.up();
  await restored.ok(['login', 'ADMIN'], { input: adminPassword });
  await expectEverything(restored, name);
});
