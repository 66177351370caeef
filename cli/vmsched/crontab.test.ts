import { expect, test } from 'vitest';
import { entriesOfCrontab } from './crontab.ts';

test.each(['/etc/crontab', '/etc/cron.d/database'])('%s is read only as a system crontab', (file) => {
  const text = '@daily postgres vacuumdb';
  expect(() => entriesOfCrontab(text, file, false)).toThrow('Add --system');
  expect(entriesOfCrontab(text, file, true)).toMatchObject([{ command: 'vacuumdb' }]);
});
