// The examples of masc-ato, against the installation's own terminals.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { type Installation, repository, startInstallation, until } from '../harness/index.ts';
import { Emulator } from '../harness/terminal.ts';
import { atoHost } from '../partition/ato/hosts.ts';

const password = 'password-of-CLERK';
let site: Installation;

beforeAll(async () => {
  site = await startInstallation();
  await site.newUser('CLERK');
  const SELF = atoHost(site.address('tn3270'), { folder: site.home.root, secrets: { CLERK: password } });
  site.home.write('site.yaml', stringify({ terminalIdleMs: 5000, ato: { hosts: { SELF } } }));
  await site.down();
  await site.up();
});
afterAll(() => site?.stop());

const example = (name) => readFileSync(join(repository, 'examples/ato', name), 'utf8');
const submit = (input) => site.cli(['submit', '-', '--wait'], { input });

test('records are keyed into a panel, and a bad one is listed', async () => {
  await site.ok(['lib', 'put', 'examples/ato/requests.txt', 'ATO.REQUESTS']);
  const { status, stdout } = await submit(example('key-records.jcl'));
  expect(status, stdout).toBe(4);
  expect(stdout.match(/^REFUSED \w+/gm)).toEqual(['REFUSED LATE']);
  expect(stdout).not.toContain(password);
  expect((await site.ok(['vmsched', 'query', '(user', 'CLERK'])).stdout).toMatch(/BACKUP.*SALES/s);
});

test('data is carried from one session to another', async () => {
  const { status, stdout } = await submit(example('carry-data.jcl'));
  expect(status, stdout).toBe(0);
  expect((await site.ok(['lib', 'get', 'CLERK.PLAN'])).stdout, stdout).toMatch(
    /^(?=.*SALES [^\n]*06:30)(?=.*BACKUP [^\n]*23:15)/s,
  );
});

test('screens are checked, and one that differs is named', async () => {
  const same = await submit(example('check-screens.jcl'));
  expect(same.status, same.stdout).toBe(0);
  const changed = await submit(example('check-screens.jcl').replace('NOVICE', 'FLUENT'));
  expect(changed.status).toBe(8);
  expect(changed.stdout).toContain('VMSCHED shows "VM:SCHEDULE  NOVICE');
});

test('an idle terminal is disconnected', async () => {
  const terminal = new Emulator();
  onTestFinished(() => terminal.close());
  await terminal.connect(site.address('tn3270'));
  await terminal.signOn('clerk', password);
  await until(async () => (await terminal.do('Query(ConnectionState)'))[0] === 'not-connected');
});
