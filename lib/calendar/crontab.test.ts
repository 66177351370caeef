import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { readCrontab } from './index.ts';

function output(crontab) {
  return execFileSync('sh', ['-c', readCrontab(crontab).entries[0].command], { encoding: 'utf8' });
}

test('entries keep their line, times and zone, however the file was saved', () => {
  const lines = [
    '# Backup',
    '@daily backup --all',
    '',
    'CRON_TZ=Asia/Tokyo',
    ' */15\t9-17 1,15  jan-Mar MON-fri  X=1 poll',
  ];
  for (const text of [lines.join('\n'), `\uFEFF${lines.join('\r\n')}\r\n`]) {
    expect(readCrontab(text)).toEqual({
      entries: [
        { line: 2, cron: '@daily', command: 'backup --all' },
        {
          line: 5,
          cron: '*/15 9-17 1,15 jan-Mar MON-fri',
          zone: 'Asia/Tokyo',
          command: 'export CRON_TZ=Asia/Tokyo; X=1 poll',
        },
      ],
      problems: [],
    });
  }
});

test('variables reach the command as plain text, with their values at that line', () => {
  expect(output(`A = "it's $HOME; "\nB=one\nB=two\nHOME=/\n@hourly echo "$A$B" $PWD # note\nB=three`)).toBe(
    "it's $HOME; two /\n",
  );
});

test('a percent sign starts the input, unless it is escaped', () => {
  expect(output('@hourly echo 100\\%')).toBe('100%\n');
  expect(output("@hourly echo a; cat%it's%5\\%%")).toBe("a\nit's\n5%\n");
});

test('SHELL runs the command', () => {
  expect(output('SHELL=/bin/echo\n@daily one  two')).toBe('-c one  two\n');
});

test('each bad line is reported at its place, and the good ones are kept', () => {
  const { entries, problems } = readCrontab(
    '@reboot start\n0 24 * * * late\n0 9 * * *\nCRON_TZ=Nowhere\nA-B=1\n@daily fine',
  );
  expect(entries.map(({ line }) => line)).toEqual([6]);
  expect(problems.map(({ line, column, message }) => `${line}:${column} ${message}`)).toEqual(
    [/^1:1 @reboot/, /^2:3 "24".*hour/, /^3:1 .*a command/, /^4:9 "Nowhere"/, /^5:1 "A-B"/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

test("a system crontab's account is not taken for the command", () => {
  const { entries, problems } = readCrontab('17 * * * * root run-parts /etc/cron.hourly\n@daily rootless x');
  expect(entries.map(({ command }) => command)).toEqual(['rootless x']);
  expect(problems).toEqual([{ line: 1, column: 12, message: expect.stringContaining('system crontab') }]);
});

test('each entry of a system crontab has an account, whatever its name', () => {
  const text = '0 3 * * *\tpostgres\tvacuumdb --all\n@daily web-1 tidy\n@daily /bin/tidy now\n@daily tidy';
  const { entries, problems } = readCrontab(text, 'system');
  expect(entries).toEqual([
    { line: 1, cron: '0 3 * * *', account: 'postgres', command: 'vacuumdb --all' },
    { line: 2, cron: '@daily', account: 'web-1', command: 'tidy' },
  ]);
  expect(problems).toMatchObject(
    [3, 4].map((line) => ({ line, message: expect.stringContaining('account') })),
  );
});
