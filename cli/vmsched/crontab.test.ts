import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { entriesOfCrontab } from '../crontab/entries.ts';
import { definitionsOf } from './crontab.ts';

test.each(['/etc/crontab', '/etc/cron.d/database'])('%s is read only as a system crontab', (file) => {
  const text = '@daily postgres vacuumdb';
  expect(() => entriesOfCrontab(text, file, false)).toThrow('Add --system');
  expect(entriesOfCrontab(text, file, true).entries).toMatchObject([{ text: 'vacuumdb' }]);
});

const imported = (text, existing) =>
  definitionsOf(entriesOfCrontab(text, 'crontab', false).entries, existing);

test("a command starts in the account's home, with its names and the crontab's variables as plain text", () => {
  const [{ work }] = imported(`A = "it's $HOME; "\nHOME=/usr\n@hourly echo "$A" $PWD $USER $LOGNAME`);
  const { username } = userInfo();
  expect(execFileSync('sh', ['-c', work.line], { encoding: 'utf8' })).toBe(
    `it's $HOME;  /usr ${username} ${username}\n`,
  );
});

test('a changed variable changes no name, also of a request that release 0.1.0 named', () => {
  const names = (...rest) => imported(...rest).map(({ name }) => name);
  expect(names('A=2\n@daily backup\n@hourly backup')).toEqual(names('A=1\n@daily backup\n@hourly backup'));
  const old = {
    name: 'BACK12AB',
    work: { kind: 'command', line: "export A='it'\\''s; 1'; backup" },
    schedule: { cron: '@daily' },
  };
  expect(names('A=2\n@daily backup', [old])).toEqual(['BACK12AB']);
});

test('the same command with other times and other variables is another request', () => {
  const imported = (text, existing) => definitionsOf(entriesOfCrontab(text, 'tab', false).entries, existing);
  const sales = imported('DB=sales\n0 1 * * * backup\n');
  const [hr] = imported('DB=hr\n0 2 * * * backup\n', sales);
  expect(hr.name).not.toBe(sales[0].name);
  expect(imported('DB=staff\n0 2 * * * backup\n', [...sales, hr])[0].name).toBe(hr.name);
});
