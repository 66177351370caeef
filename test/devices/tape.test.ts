import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { framed, unknownFormat } from '../../lib/records/format.ts';
import { fileLabels, ImageWriter, volumeLabel } from '../../lib/records/tape/index.ts';
import { opsframe, Program, run, temporaryFolder } from '../harness/program.ts';

const cwd = temporaryFolder();
afterAll(() => rmSync(cwd, { recursive: true }));

const tape = (words, input?) => run(opsframe, ['tape', ...words.split(' ')], { cwd, input });
const read = (name) => readFileSync(join(cwd, name));
const write = (name, data) => writeFileSync(join(cwd, name), data);
const drafts = (image) => readdirSync(cwd).filter((name) => name.startsWith(`.${image}`));

function hercules(words) {
  const [program, ...args] = words.split(' ');
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
}

async function good(words, input?) {
  const result = await tape(words, input);
  expect(result).toMatchObject({ status: 0, stderr: '' });
  return result;
}

const lines = Array.from(
  { length: 500 },
  (_, index) => `EMPLOYEE ${index} ${'x'.repeat(index % 60)}.\n`,
).join('');
const binary = Buffer.from(Array.from({ length: 70_001 }, (_, index) => (index * index) % 251));

beforeAll(async () => {
  write('staff.txt', lines);
  write('pay.bin', binary);
  await good(
    'import reel.aws staff.txt --volume pay001 --owner payroll --text --blksize 800 --expires 2031-02-01',
  );
  await good('import reel.aws staff.txt --id staff.vb --text --recfm vb --lrecl 84 --blksize 4000');
  await good('import reel.aws pay.bin');
  await good('import reel.aws staff.txt --id staff.vbs --text --recfm vbs --blksize 50');
});

test('hetmap reads the labels that we write, and counts the same blocks', async () => {
  const { volume, files } = JSON.parse((await good('map reel.aws --json')).stdout);
  expect(volume).toEqual({ serial: 'PAY001', owner: 'PAYROLL', code: 'EBCDIC' });
  expect(files[0]).toMatchObject({
    id: 'STAFF.TXT',
    recfm: 'FB',
    lrecl: 80,
    blocks: 50,
    expires: '2031-02-01',
  });

  const report = hercules('hetmap reel.aws');
  const values = (name) =>
    [...report.matchAll(new RegExp(`^${name} *: '?([^'\n]*)`, 'gm'))].map(([, value]) => value.trim());
  const trailers = (name) => values(name).filter((_, index) => index % 2 === 1);
  expect(values('Owner Code')).toEqual(['PAYROLL']);
  expect(trailers('Dataset ID')).toEqual(['STAFF.TXT', 'STAFF.VB', 'PAY.BIN', 'STAFF.VBS']);
  expect(trailers('Dataset Sequence')).toEqual(['0001', '0002', '0003', '0004']);
  expect(trailers('Expiration Date')[0]).toBe('031032');
  expect(trailers('Block Attribute')).toEqual(['B', 'B', '', 'R']);
  expect(trailers('Block Count Low').map(Number)).toEqual(files.map(({ blocks }) => blocks));
  expect(
    values('Blocks')
      .slice(0, -1)
      .filter((_, index) => index % 3 === 1)
      .map(Number),
  ).toEqual(files.map(({ blocks }) => blocks));
});

test('hetget reads the records that we write', () => {
  hercules('hetget -a -s reel.aws fb.txt 1');
  hercules('hetget -a reel.aws vb.txt 2');
  hercules('hetget reel.aws u.bin 3');
  hercules('hetget -a reel.aws vbs.txt 4');
  expect(read('fb.txt').toString()).toBe(lines);
  expect(read('vb.txt').toString()).toBe(lines);
  expect(read('u.bin').equals(binary)).toBe(true);
  // Hercules 3 ends a line after each segment.
  expect(read('vbs.txt').toString().replaceAll('\n', '')).toBe(lines.replaceAll('\n', ''));
});

test('a reel from hetinit is read and takes a file, compressed or not', async () => {
  hercules('hetinit -d init.aws INIT01 OPS');
  hercules('hetinit init.het INIT01 OPS');
  hercules('hetinit -n blank.aws');
  expect((await good('map init.aws')).stdout).toBe('Volume INIT01, owner OPS, EBCDIC labels, 0 files\n');
  expect((await good('map blank.aws')).stdout).toBe('No labels, 0 files\n');

  await good('import init.het - --id NOTE --text', 'hello\n');
  hercules('hetget -a -s init.het note.txt 1');
  expect(read('note.txt').toString()).toBe('hello\n');
});

test.each(['-z', '-s', '-z -c 4096'])('a copy from hetupd %s gives the same files', async (flags) => {
  const copy = `copy${flags.replaceAll(' ', '')}.het`;
  hercules(`hetupd ${flags} reel.aws ${copy}`);
  expect(read(copy).equals(read('reel.aws'))).toBe(false);
  expect((await good(`export ${copy} pay.bin`)).bytes.equals(binary)).toBe(true);
  expect((await good(`export ${copy} 4 --text`)).stdout).toBe(lines);
});

test('bzip2 is refused by name, and the remedy works', async () => {
  hercules('hetupd -b reel.aws bzip.het');
  expect(await tape('map bzip.het')).toMatchObject({
    status: 252,
    stderr: expect.stringMatching(/bzip2.*hetupd -d/),
  });
  hercules('hetupd -d bzip.het plain.aws');
  expect((await good('export plain.aws 1 --text')).stdout).toBe(lines);
});

test('nothing is converted unasked, and variable records keep their bounds', async () => {
  expect((await good('export reel.aws 1')).bytes.subarray(0, 3).toString('hex')).toBe('c5d4d7');
  const records = framed([binary.subarray(0, 60_000), Buffer.alloc(0)], {
    ...unknownFormat,
    kind: 'VARIABLE',
  });
  await good('import long.aws - --volume L --id LONG --recfm VBS --lrecl 60004', records);
  await good('export long.aws long long.bin');
  expect(read('long.bin').equals(records)).toBe(true);
});

test('text gives the same records however it was saved', async () => {
  await good(
    'import text.aws - --volume T --id T --code-page 1140 --lrecl 4',
    Buffer.from('\ufeffe\u0301€\r\n\r\nA', 'utf16le'),
  );
  expect((await good('export text.aws 1')).bytes.toString('hex')).toBe('519f404040404040c1404040');
});

test('a damaged image gives the offset, and its sound files', async () => {
  write('cut.aws', read('reel.aws').subarray(0, 42_000));
  expect(await tape('map cut.aws')).toMatchObject({
    status: 252,
    stdout: expect.stringMatching(/1 file before the fault\n.*\n1 +STAFF.TXT +FB +80 +800 +50 +40000/),
    stderr: expect.stringContaining('cut.aws: at offset 40926, the image ends inside a chunk'),
  });
  expect((await good('export cut.aws staff.txt --text')).stdout).toBe(lines);
});

test("a VSE file's records and its being a part are never guessed at", async () => {
  const label = { id: 'VSE', firstSerial: 'V', volumeSequence: 1, fileSequence: 1, system: 'DOS' };
  const writer = new ImageWriter();
  writer.block(volumeLabel({ serial: 'V', owner: '', code: 'ASCII' }));
  for (const block of [
    ...fileLabels('HDR', label, 0, 'ASCII'),
    Buffer.from('a b '),
    ...fileLabels('EOV', label, 1, 'ASCII'),
  ]) {
    writer.block(block);
    writer.mark();
  }
  write('vse.aws', writer.take());
  expect((await tape('export vse.aws 1 --text')).stderr).toContain('no label gives the records');
  expect((await tape('export vse.aws 1 part.bin')).stderr).toContain('goes on on another reel');
  expect(readdirSync(cwd)).not.toContain('part.bin');
  expect((await good('export vse.aws 1 --text --lrecl 2 --partial')).stdout).toBe('a\nb\n');
});

test.each([
  ['import reel.aws pay.bin --volume OTHER', 'is volume PAY001, not OTHER'],
  ['import reel.aws pay.bin --lrecl 80', 'record 876 is cut short'],
  ['import reel.aws staff.txt --text --lrecl 20', 'staff.txt:10: the line is longer'],
  ['import staff.txt reel.aws', 'does not begin as an AWS or HET tape image'],
  ['export reel.aws 3 --text', 'record 1: position 1 is not text'],
  ['export reel.aws 1 reel.aws', 'is the image itself'],
])('`%s` is refused, and changes nothing', async (words, cause) => {
  const before = read('reel.aws');
  expect(await tape(words)).toMatchObject({ status: 252, stderr: expect.stringContaining(cause) });
  expect(read('reel.aws').equals(before)).toBe(true);
  expect(drafts('reel.aws')).toEqual([]);
});

test('an import keeps others out, and kill -9 leaves the old image whole', async () => {
  const before = read('reel.aws');
  write('crash.aws', before);
  const first = new Program(opsframe, ['tape', 'import', 'crash.aws', '-', '--id', 'LOST'], {
    cwd,
    input: null,
  });
  try {
    first.child.stdin.write(binary);
    const written = () => drafts('crash.aws').some((name) => statSync(join(cwd, name)).size > before.length);
    await expect.poll(written, { timeout: 30_000 }).toBe(true);
    expect((await tape('import crash.aws pay.bin')).stderr).toContain(
      `process ${first.child.pid} is writing`,
    );
  } finally {
    await first.stop();
  }
  expect(read('crash.aws').equals(before)).toBe(true);
  expect((await good('import crash.aws pay.bin --id AGAIN')).stdout).toBe(
    'Added file 5, AGAIN (3 blocks) to volume PAY001\n',
  );
  expect(drafts('crash.aws')).toEqual([]);
});
