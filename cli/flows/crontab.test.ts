import { expect, test } from 'vitest';
import { readFlows } from '../../lib/flow/file.ts';
import { entriesOfCrontab } from '../crontab/entries.ts';
import { flowsOfCrontab } from './crontab.ts';

const imported = (text) => flowsOfCrontab(entriesOfCrontab(text, 'tab', false).entries);

test.each([
  ['cd /srv && nice -n 5 ./backup.sh --full >/dev/null 2>&1', 'backup-full'],
  ['flock -n /tmp/a.lock /usr/bin/python3 /opt/etl/load.py sales', 'load-sales'],
  ['test -x /usr/sbin/anacron || run-parts --report /etc/cron.daily', 'run-parts-report-cron-daily'],
  ['"$JOB"', 'job'],
])('%s is named for its program', (command, slug) => {
  expect(imported(`0 3 * * * ${command}\n`)[0].name).toMatch(new RegExp(`^${slug}-[0-9a-f]{4}$`));
});

test('names outlast new times, new variables and new entries', () => {
  const before = imported('A=1\n0 3 * * * backup\n0 4 * * * backup\n').map(({ name }) => name);
  const after = imported('A=2\n5 1 * * * backup --other /x\n0 5 * * * backup\n0 6 * * * backup\n').map(
    ({ name }) => name,
  );
  expect(new Set(before).size).toBe(2);
  expect(after.slice(1)).toEqual(before);
});

test("a flow has cron's directory, variables and mail", () => {
  const [{ source }] = imported(
    'HOME=/srv/app\nMAILTO=a@example.com,root\nX=${HOME}/x\n0 22-2 * * FRI-MON false; echo x > relative.log\n',
  );
  const [{ flow }] = readFlows(source, 'f', { readDeck: () => '' });
  const [task] = flow.tasks.values();
  expect(task).toMatchObject({
    shell: '/bin/sh',
    spec: { workdir: '/srv/app', env: { HOME: '/srv/app', X: '$${HOME}/x', LOGNAME: expect.any(String) } },
  });
  expect(flow.destinations.map(({ address, on }) => `${address} ${on}`)).toEqual([
    'a@example.com failed',
    'root failed',
  ]);
});
