// A little of everything that users store, and the proof that it is all still there.

import { expect } from 'vitest';
import { stringify } from 'yaml';
import { formatMessage } from '../../lib/client/data-sets.ts';
import { DiskServiceService, Organization } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { unknownFormat } from '../../lib/records/format.ts';
import { type Installation, until } from '../harness/index.ts';

export const adminPassword = 'password of the fixture';

export const settings = { canzlog: { archiveEveryMs: 1000, archiveDays: 36_500 }, purgedMemberDays: 3650 };

const numbers = Array.from({ length: 5000 }, (_, index) => `${index + 1}\n`).join('');
const binary = Buffer.from(Array.from({ length: 3000 }, (_, index) => index % 251));
const rules = {
  files: [
    {
      kind: 'MSG',
      name: 'KEPT',
      load: true,
      actions: [{ name: 'FORMS', message: 'PAUSE FORMS', reply: '' }],
    },
  ],
};

const evenKeys = Array.from({ length: 40 }, (_, index) => `${10 + index * 2}`).join('');

/** The last record is kept as a change beside the others. */
async function fillCluster(site: Installation): Promise<void> {
  await site.admin.connect(DiskServiceService, 'devices').defineCluster({
    ...{ requestId: '', name: 'PAY.KEYED', volume: '', organization: Organization.KSDS },
    format: formatMessage({ ...unknownFormat, kind: 'FIXED', recordBytes: 2 }),
    key: { offset: 0, length: 2 },
  });
  await site.ok(['dataset', 'put', '-', 'PAY.KEYED'], { input: evenKeys });
  await site.ok(['dataset', 'put', '-', 'PAY.KEYED', '--append'], { input: '01' });
}

export async function fill(site: Installation): Promise<void> {
  await site.newUser('ANN');
  await site.admin.wait(await site.admin.submit(['seq', '5000'], { name: 'LISTED' }));
  await site.admin.submit(['echo', 'late'], { name: 'WAITS', attributes: { class: 'Z' } });
  await site.ok(['vmsched', 'schedule', 'YEARLY', 'true', '(from', '12/31/2068', 'at', '09:00']);
  await site.ok(['lib', 'put', '-', 'PAY.RATES'], { input: 'first\n' });
  await site.ok(['lib', 'put', '-', 'PAY.RATES'], { input: 'second\n' });
  await site.ok(['lib', 'put', '-', 'PAY.BINARY'], { input: binary });
  await site.ok(['rules', 'apply', '-'], { input: stringify(rules) });
  await site.ok(['dataset', 'put', '-', 'PAY.MASTER'], { input: 'records\n' });
  await fillCluster(site);
  await site.ok(['tape', 'import', site.home.path('reel.aws'), '-', '--volume', 'PAY001', '--id', 'REEL'], {
    input: 'on tape\n',
  });
  await site.ok(['tape', 'put', site.home.path('reel.aws')]);
  await until(async () => (await site.admin.canzlog.getStatus({})).archiveSegments > 0);
}

/** Of a site that was restored and started. */
export async function expectEverything(site: Installation, fixture = ''): Promise<void> {
  const printed = async (...words) => (await site.ok(words)).stdout;
  expect((await site.signIn('ANN', 'password-of-ANN').security.getUser({ name: 'ANN' })).user.name).toBe(
    'ANN',
  );
  expect(await printed('output', '1')).toBe(numbers);
  expect(await printed('vmsched', 'query', 'YEARLY')).toMatch(/12\/31\/(20)?68|2068-12-31/);
  expect([
    await printed('lib', 'get', 'PAY.RATES', '--revision', '1'),
    await printed('lib', 'get', 'PAY.RATES'),
  ]).toEqual(['first\n', 'second\n']);
  expect((await site.ok(['lib', 'get', 'PAY.BINARY'])).bytes).toEqual(binary);
  expect(await printed('dataset', 'get', 'PAY.MASTER')).toBe('records\n');
  if (fixture !== 'format-1') expect(await printed('dataset', 'get', 'PAY.KEYED')).toBe(`01${evenKeys}`);
  await site.ok(['tape', 'get', 'PAY001', site.home.path('back.aws')]);
  expect(await printed('tape', 'export', site.home.path('back.aws'), '1')).toBe('on tape\n');

  const log = await printed('log');
  expect(log.match(/EOJ LISTED/g)).toHaveLength(1);
  expect(log).not.toContain('GAP');

  expect(await printed('why', '2')).toMatch(/WAITS.*held/s);
  const answered = await site.ok(['submit', '--wait', '-'], { input: '// JOB NEXT\n// PAUSE FORMS\n/&\n' });
  expect(Number(/NEXT (\d+)/.exec(answered.stderr)[1])).toBeGreaterThan(2);
}
