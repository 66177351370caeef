import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeDataSet } from '../../../lib/client/data-sets.ts';
import { DeviceEvent } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import { DiskServiceService, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { until } from '../../harness/index.ts';
import { contentFile, described, disks, enter, site, store, textOf } from './site.ts';

export function storeStories() {
  test('a file id is never a path, and a serial that looks like one is refused', async () => {
    const events = (await site.natsClient()).subscribe('opsframe.devices.written', { max: 1 });
    await enter('VOLUME');
    const { etag } = await store('../../x', 'inside');
    expect(readFileSync(contentFile(etag), 'utf8')).toBe('inside');
    await expect(store('A', '', { volume: '../x' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    for await (const { data } of events)
      expect(DeviceEvent.decode(data)).toMatchObject({ fileId: '../../X', actor: 'ADMIN' });
  });

  test('damage is reported, never passed on as data', async () => {
    writeFileSync(contentFile((await store('ROTTEN', 'sound')).etag), 'sounb');
    await expect(textOf('ROTTEN')).rejects.toMatchObject({ code: 'DATA_LOSS' });
  });

  test("another user can neither read, replace nor overlap a user's file", async () => {
    await store('PRIVATE', 'salaries', { volume: 'SYSWK2', extents: [{ start: 500, size: 5 }] });
    const theirs = (await site.newUser('EVE')).connect(DiskServiceService, 'devices');
    const write = (more) =>
      writeDataSet(theirs, Output.create({ scratch: ['PRIVATE'], volume: 'SYSWK2', ...more }), () => []);
    const denied = { code: 'PERMISSION_DENIED' };

    await expect(theirs.readDataSet({ fileId: 'PRIVATE', volume: '' }).next()).rejects.toMatchObject(denied);
    await expect(write({ fileId: 'PRIVATE' })).rejects.toMatchObject(denied);
    await expect(write({ fileId: 'MINE', extents: [{ start: 502, size: 1 }] })).rejects.toMatchObject(denied);
  });

  test('an operator adds a disk, and its files outlast its device', async () => {
    expect(await enter('add 150,2311,small')).toContain('OFD01I');
    await store('KEPT', 'x'.repeat(4000), { volume: 'SMALL' });
    await expect(store('HUGE', Buffer.alloc(8_000_000), { volume: 'SMALL' })).rejects.toThrow(/no room/);
    expect(await enter('LVTOC 150')).toMatch(/KEPT +SD[\s\S]*1998,2 {2}FROM 199\/8 TO 199\/9[\s\S]*1,1997/);

    await enter('DVCDN 150');
    await expect(textOf('KEPT')).rejects.toThrow(/DVCUP 150/);
    await enter('DEL 150');
    await enter('ADD 151,2311,SMALL');
    expect(await textOf('KEPT')).toHaveLength(4000);
    expect(await enter('INITVOL 151,FRESH')).toContain('PURGE');
    await enter('INITVOL 151,FRESH,PURGE');
    expect(await enter('VOLUME FRESH')).toMatch(/151 2311 +FRESH +UP +0 +2000 +1999/);
  });

  test('kill -9 during a write leaves the old file whole', async () => {
    await store('SURVIVOR', 'whole');
    const before = readdirSync(contentFile());
    async function* data() {
      yield Buffer.alloc(100_000);
      await until(() =>
        readdirSync(contentFile()).some(
          (name) => !before.includes(name) && statSync(contentFile(name)).size > 0,
        ),
      );
      await site.kill('devices');
      yield Buffer.alloc(1);
    }

    const output = Output.create({ fileId: 'SURVIVOR', scratch: ['SURVIVOR'] });
    await expect(writeDataSet(disks, output, data, { outageMsMax: 0 })).rejects.toMatchObject({
      code: 'UNAVAILABLE',
    });
    expect((await described('SURVIVOR')).bytes).toBe(5);
    expect(await textOf('SURVIVOR')).toBe('whole');
  });
}
