import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { commandOfEntry, readCrontab } from './index.ts';

function output(crontab) {
  const [entry] = readCrontab(crontab).entries;
  return execFileSync('/bin/sh', ['-c', commandOfEntry(entry)], { encoding: 'utf8', env: entry.variables });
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
        { line: 2, cron: '@daily', text: 'backup --all', variables: {} },
        {
          line: 5,
          cron: '*/15 9-17 1,15 jan-Mar MON-fri',
          zone: 'Asia/Tokyo',
          text: 'X=1 poll',
          variables: { CRON_TZ: 'Asia/Tokyo' },
        },
      ],
      problems: [],
      warnings: [],
    });
  }
});

test('variables reach the command as plain text, with their values at that line', () => {
  expect(output(`A = "it's $HOME; "\nB=one\nB=two\nHOME=/\n@hourly echo "$A$B" $HOME # note\nB=three`)).toBe(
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
    [/^2:3 "24".*hour/, /^3:1 .*a command/, /^4:9 "Nowhere"/, /^5:1 "A-B"/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

test("a system crontab's account is not taken for the command", () => {
  const { entries, problems } = readCrontab('17 * * * * root run-parts /etc/cron.hourly\n@daily rootless x');
  expect(entries.map(({ text }) => text)).toEqual(['rootless x']);
  expect(problems).toEqual([{ line: 1, column: 12, message: expect.stringContaining('system crontab') }]);
});

test('each entry of a system crontab has an account, whatever its name', () => {
  const text = '0 3 * * *\tpostgres\tvacuumdb --all\n@daily web-1 tidy\n@daily /bin/tidy now\n@daily tidy';
  const { entries, problems } = readCrontab(text, 'system');
  expect(entries).toEqual([
    { line: 1, cron: '0 3 * * *', account: 'postgres', text: 'vacuumdb --all', variables: {} },
    { line: 2, cron: '@daily', account: 'web-1', text: 'tidy', variables: {} },
  ]);
  expect(problems).toMatchObject(
    [3, 4].map((line) => ({ line, message: expect.stringContaining('account') })),
  );
});

test.each([
  ['@reboot start', /@reboot/],
  ['@daily server &', /background/],
  ['@daily a && b >log 2>&1 &>x; echo "c & d"', undefined],
  ['@daily a & b & wait', undefined],
  ['@daily tar cf "$(date +%F).tar" .', /% within/],
  ['@daily tar cf $(date +%F).tar .', /% within/],
  ['@daily tar cf "$(date +\\%F).tar" .', undefined],
  ['@daily mail -s "hello" ann%the body', undefined],
  ['DB_PASSWORD=hunter2', /DB_PASSWORD looks like a password/],
  ['@daily PGPASSWORD=hunter2 psql', /PGPASSWORD looks/],
  ['PGPASSFILE=/etc/pgpass', undefined],
])('%s is warned of with %s', (line, warning) => {
  const { warnings, problems } = readCrontab(`# first\n${line}`);
  expect(problems).toEqual([]);
  expect(warnings).toEqual(warning ? [{ line: 2, column: 1, message: expect.stringMatching(warning) }] : []);
});
