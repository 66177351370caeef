import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dataset, described, folder, site } from './site.ts';

export function cliStories() {
  test('bytes come back as they went in, and an unexpired data set is kept unless that is overruled', async () => {
    const [file, bytes] = [join(folder, 'binary'), randomBytes(3_000_000)];
    writeFileSync(file, bytes);
    await dataset(['put', file, 'pay.binary']);
    await dataset(['get', 'PAY.BINARY', `${file}.back`]);
    expect(readFileSync(`${file}.back`).equals(bytes)).toBe(true);

    expect((await site.cli(['dataset', 'put', file, 'PAY.BINARY'])).stderr).toContain('--replace');
    expect((await site.cli(['dataset', 'get', '--text', 'PAY.BINARY'])).status).toBe(252);
    expect((await site.cli(['dataset', 'rm', 'PAY.BINARY'])).stderr).toContain('does not expire');
    expect(await site.json(['dataset', 'ls', 'pay.b*', '--json'])).toMatchObject({
      dataSets: [{ fileId: 'PAY.BINARY', volume: 'SYSWK1', bytes: 3_000_000, usedTracks: 54 }],
    });
    await dataset(['rm', '--purge', 'PAY.BINARY']);
    await expect(described('PAY.BINARY')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('text becomes EBCDIC cards only on request, however it was saved', async () => {
    const saved = Buffer.from('\ufeffÅSA\r\nBO\r\n', 'utf16le');
    await dataset(['put', '-', 'CARDS', '--text', '--lrecl', '4', '--code-page', 'IBM-037'], saved);
    expect((await dataset(['get', 'CARDS'])).bytes.toString('hex')).toBe('67e2c140c2d64040');
    expect((await dataset(['get', 'CARDS', '--text'])).stdout).toBe('ÅSA\nBO\n');

    const long = await site.cli(['dataset', 'put', '-', 'CARDS', '--text', '--append'], {
      input: 'OK\nTOO LONG\n',
    });
    expect(long.stderr).toContain('line 2');
    expect((await described('CARDS')).records).toBe(2);
  });
}
