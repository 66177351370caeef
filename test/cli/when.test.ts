import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const program = fileURLToPath(new URL('../../bin/opsframe', import.meta.url));

function when(...words) {
  return spawnSync(program, ['when', '--now', '2027-01-13T10:00:00Z', '--zone', 'UTC', ...words], {
    encoding: 'utf8',
  });
}

test('stdout holds only the instants, no more than FOR allows', () => {
  expect(when('at 6 again bdaily for 2 within 1 retry 3')).toMatchObject({
    status: 0,
    stdout: '2027-01-14T06:00:00Z\n2027-01-15T06:00:00Z\n',
    stderr: 'Runs at 06:00 on every business day, for 2 runs (UTC).\n',
  });
});

test('JSON has ten runs unless told, and --now without an offset is in the zone', () => {
  const { runs } = JSON.parse(
    when('cron', '0 9 * * *', '--json', '--zone', 'Asia/Tokyo', '--now', '2027-01-13T08:00').stdout,
  );
  expect(runs).toHaveLength(10);
  expect(runs[0]).toBe('2027-01-13T00:00:00Z');
});

test('--calendar marks the days of the runs', () => {
  const { stdout } = when('at 6 again bdaily calendar US', '--next', '3', '--calendar');
  expect(stdout).toMatch(/^January 2027\n Mo {2}Tu/);
  expect(stdout).toContain(' 11  12  13 [14][15] 16  17\n 18 [19] 20');
});

test.each([
  [['at 25'], '"25"'],
  [['at 9 class a'], 'CLASS'],
  [['at 9', '--zone', 'Nowhere'], '"Nowhere"'],
  [['at 9', '--next', '0'], '--next'],
  [['at 9', '--now', '2027-01-13T25:00'], '--now'],
])('%j is refused in one line that names %s', (words, named) => {
  const { status, stdout, stderr } = when(...words);
  expect([status, stdout]).toEqual([252, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(named)]);
});
