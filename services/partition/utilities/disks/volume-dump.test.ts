import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, expect, test } from 'vitest';
import { DataSet, Organization } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import { dumpOf, readDump } from './volume-dump.ts';

const folder = mkdtempSync(join(tmpdir(), 'opsframe-dump-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(bytes) {
  writeFileSync(join(folder, 'dump'), bytes);
  return readDump(join(folder, 'dump'));
}

test('a dump in the format of release 0.1.0 is read', async () => {
  // The table has one data set, with the id A and 3 bytes.
  const [{ dataSet, data }] = await read('OPSFRAME VOLUME DUMP 1\n0000000007\n\x0a\x05\x0a\x01A\x48\x03abc');
  expect([dataSet.fileId, String(await buffer(data()))]).toEqual(['A', 'abc']);
});

test('a dump keeps slots and layouts, and is refused wherever it is cut', async () => {
  const layout = { copybook: '01 R PIC X.', rules: [] };
  const dataSet = DataSet.create({ fileId: 'A', organization: Organization.RRDS, bytes: 1, records: 1 });
  const whole = await buffer(dumpOf([{ dataSet, layout, data: () => [Buffer.from('\0\0\0\x07x')] }]));

  const [back] = await read(whole);
  expect([back.layout, String(await buffer(back.data()))]).toEqual([layout, '\0\0\0\x07x']);
  for (let length = 0; length < whole.length; length++)
    await expect(read(whole.subarray(0, length))).rejects.toBeInstanceOf(RecordError);
});
