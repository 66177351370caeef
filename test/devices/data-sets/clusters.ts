import { statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMessage } from '../../../lib/client/data-sets.ts';
import { openSeeker } from '../../../lib/client/record-seeker.ts';
import { Organization, WriteMode } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { framed, unknownFormat } from '../../../lib/records/format.ts';
import { contentFile, described, disks, store, textOf } from './site.ts';

const requestId = '';
export const update = (fileId, changes) =>
  store(
    fileId,
    framed(
      changes.map((each) => Buffer.from(each)),
      { ...unknownFormat, kind: 'VARIABLE' },
    ),
    { mode: WriteMode.UPDATE },
  );

async function defineKeyed(name, alternate) {
  const format = formatMessage({ ...unknownFormat, kind: 'FIXED', recordBytes: 4 });
  const key = { offset: 0, length: 3 };
  await disks.defineCluster({ requestId, name, volume: '', organization: Organization.KSDS, format, key });
  await disks.defineIndex({ requestId, name: `${name}.AIX`, base: name, ...alternate });
  await disks.definePath({ requestId, name: `${name}.PATH`, entry: `${name}.AIX` });
  await disks.buildIndex({ requestId, name: `${name}.AIX` });
}

async function seek({ fileId, ...question }) {
  const seeker = await openSeeker(disks, { fileId, volume: '' });
  return (await seeker.seek(question).finally(seeker.close)).records.map(String);
}

export function clusterStories() {
  test('random updates give what a plain map gives, by key and through a path', async () => {
    const key = { offset: 3, length: 1 };
    await defineKeyed('MODEL', { key, unique: false });
    const model = new Map(Array.from({ length: 200 }, (_, index) => [`${100 + index * 2}`, 'm']));
    const records = () => [...model].map((pair) => pair.join('')).sort();
    await store('MODEL', records().join(''));

    const change = fc.tuple(
      fc.integer({ min: 100, max: 130 }).map(String),
      fc.constantFrom('a', 'm', 'z', ''),
    );
    const batch = fc.uniqueArray(change, { selector: ([id]) => id, maxLength: 8 });
    for (const changes of fc.sample(batch, { seed: 22, numRuns: 15 })) {
      await update(
        'MODEL',
        changes.sort().map(([id, value]) => `${value ? 'P' : 'D'}${id}${value}`),
      );
      for (const [id, value] of changes) value ? model.set(id, value) : model.delete(id);

      const byValue = records().sort((one, other) => one[3].localeCompare(other[3]));
      expect(await textOf('MODEL')).toBe(records().join(''));
      expect(await textOf('MODEL.PATH')).toBe(byValue.join(''));
      expect(await described('MODEL')).toMatchObject({ records: model.size, bytes: model.size * 4 });
      expect(await seek({ fileId: 'MODEL', from: Buffer.from('115'), backwards: true, count: 3 })).toEqual(
        records()
          .filter((each) => each < '116')
          .reverse()
          .slice(0, 3),
      );
      expect(await seek({ fileId: 'MODEL', key, from: Buffer.from('b'), count: 2 })).toEqual(
        byValue.filter((each) => each[3] > 'b').slice(0, 2),
      );
    }
  });

  test('one update writes one record, and one that repeats a unique key writes none', async () => {
    await defineKeyed('UNIQUE', { key: { offset: 1, length: 3 }, unique: true });
    await store('UNIQUE', Array.from({ length: 100 }, (_, index) => `${100 + index}a`).join(''));
    const { etag } = await update('UNIQUE', ['P150b']);
    expect(statSync(contentFile(etag)).size).toBe(9);

    await expect(update('UNIQUE', ['P250b'])).rejects.toThrow("two records have the key '50b' of UNIQUE.AIX");
    expect(await described('UNIQUE')).toMatchObject({ etag, records: 100 });
  });
}
