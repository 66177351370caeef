import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { WriteMode } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { dataset, described, folder, site, store, textOf } from './site.ts';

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

  test('a copybook converts a data set field by field, and prints it', async () => {
    const copybook = join(folder, 'account.cpy');
    const fields = [
      '01 R.',
      '05 KIND PIC X.',
      '05 OWED PIC S9V99.',
      '05 NOTE PIC XX.',
      '05 RATE REDEFINES NOTE PIC S999 COMP-3.',
    ];
    writeFileSync(copybook, fields.map((line) => `       ${line}\r\n`).join(''));
    const host = Buffer.from('d5f1f2d3606b' + 'd9f0f0c1123d', 'hex');
    const layout = ['--copybook', copybook, '--rule', "RATE when KIND = 'R'", '--rule', 'NOTE'];
    await dataset(['put', '-', 'HOST', '--lrecl', '6', '--code-page', 'IBM-037'], host);

    const unruled = await site.cli(['dataset', 'convert', 'HOST', 'LINUX', '--copybook', copybook]);
    expect(unruled.stderr).toMatch(/NOTE \(text\) or RATE \(packed\).*--rule/);
    await dataset(['convert', 'HOST', 'LINUX', ...layout]);
    expect(await textOf('LINUX')).toBe('N12L-,R00A\x12=');
    await dataset(['convert', 'LINUX', 'HOST.AGAIN']);
    expect((await dataset(['get', 'HOST.AGAIN'])).bytes).toEqual(host);
    expect((await dataset(['get', 'HOST', ...layout])).stdout).toBe(
      'KIND,OWED,NOTE,RATE\nN,-1.23,"-,",\nR,0.01,,-123\n',
    );
    expect((await site.json(['dataset', 'get', 'LINUX', '--json'])).records[1]).toEqual({
      KIND: 'R',
      OWED: '0.01',
      RATE: '-123',
    });

    await store('LINUX', 'R0x1\x12=', { mode: WriteMode.APPEND });
    const wrong = await site.cli(['dataset', 'convert', 'LINUX', 'NEVER']);
    expect(wrong.stderr).toContain('record 3, field OWED');
    await expect(described('NEVER')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
}
