import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { framed, RecordError, unknownFormat } from '../format.ts';
import {
  Blocker,
  blocksOf,
  Deblocker,
  emptyReel,
  fileBytes,
  fileLabels,
  formatOf,
  ImageReader,
  ImageWriter,
  imageInMemory,
  layoutNamed,
  layoutOf,
  ReelReader,
  TapeError,
  volumeLabel,
} from './index.ts';

const seeded = { seed: 3420, numRuns: 150 };
const volume = { serial: 'PAY001', owner: 'PAYROLL', code: 'EBCDIC' };
const label = {
  id: 'PAY.MASTER',
  firstSerial: 'PAY001',
  volumeSequence: 1,
  fileSequence: 1,
  system: 'OPSFRAME',
};
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const bytes = (minLength, maxLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
const mark = null;

function imageOf(items, chunkBytes?) {
  const writer = new ImageWriter(undefined, chunkBytes);
  for (const item of items) item ? writer.block(item) : writer.mark();
  return writer.take();
}

const anyFile = fc
  .tuple(
    fc.constantFrom('F', 'FB', 'V', 'VB', 'VS', 'VBS', 'D', 'DB', 'U'),
    fc.integer({ min: 1, max: 40 }),
    fc.nat(50),
  )
  .chain(([recfm, length, spare]) => {
    const [lrecl, blockBytes, least] = {
      F: [length, recfm === 'F' ? length : length * (1 + (spare % 5)), length],
      V: [length + 4, (recfm.endsWith('S') ? 9 : length + 8) + spare, 0],
      D: [length + 4, length + 4 + spare, 0],
      U: [0, length, 1],
    }[recfm[0]];
    return fc.record({
      layout: fc.constant(layoutNamed(recfm, lrecl, blockBytes)),
      records: fc.array(bytes(least, length)),
    });
  });

async function reelOf(files, code = 'EBCDIC') {
  let image = emptyReel({ ...volume, code });
  for (const { layout, records } of files) {
    const reel = await ReelReader.open(imageInMemory(image));
    while (await reel.nextFile());
    const data = framed(records, formatOf(layout));
    const blocks = blocksOf([data.subarray(0, 7), data.subarray(7)], layout);
    const pieces = [image.subarray(0, reel.appendAt.offset)];
    for await (const piece of fileBytes(reel.appendAt, blocks, { file: { ...label, layout }, code }))
      pieces.push(piece);
    image = Buffer.concat(pieces);
  }
  return image;
}

async function filesOf(image, options?) {
  const reel = await ReelReader.open(imageInMemory(image), options);
  const files = [];
  for (let file = await reel.nextFile(); file; file = await reel.nextFile()) {
    const deblocker = new Deblocker(file.label?.layout ?? layoutNamed('U'));
    const records = [];
    for (let block = await reel.nextBlock(); block; block = await reel.nextBlock()) {
      records.push(...deblocker.push(block.data, block.offset));
    }
    deblocker.end();
    files.push({ ...file, records });
  }
  await reel.leftoverOffset();
  return files;
}

test('files of every format come back from a reel with their labels and records', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(anyFile, { maxLength: 3 }),
      fc.constantFrom('EBCDIC', 'ASCII'),
      async (files, code) => {
        const read = await filesOf(await reelOf(files, code));
        expect(read.map(({ records }) => records)).toEqual(files.map(({ records }) => records));
        for (const [index, { layout }] of files.entries()) {
          expect(read[index].label).toMatchObject({ ...label, layout });
          expect(read[index].longestBlockBytes).toBeLessThanOrEqual(layout.blockBytes);
        }
      },
    ),
    seeded,
  ));

test('blocks in chunks of any size are read forwards, and passed backwards', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.option(bytes(1, 60))),
      fc.integer({ min: 1, max: 70 }),
      async (items, chunkBytes) => {
        const reader = new ImageReader(imageInMemory(imageOf(items, chunkBytes)));
        const positions = [];
        for (const item of items) {
          positions.push(reader.position);
          expect(await reader.next()).toMatchObject(item ? { data: item } : { kind: 'mark' });
        }
        expect((await reader.next()).kind).toBe('end');
        for (const item of items.toReversed()) {
          expect([await reader.back(), reader.position]).toEqual([item ? 'block' : 'mark', positions.pop()]);
        }
        expect(await reader.back()).toBe('end');
      },
    ),
    seeded,
  ));

test('blocks longer than a chunk, or than the read-ahead, stay whole', async () => {
  const blocks = [65_535, 65_536, 700_000].map((length) => Buffer.alloc(length, 'abcdefg'));
  const reader = new ImageReader(imageInMemory(imageOf(blocks)));
  for (const block of blocks) expect((await reader.next()).data.equals(block)).toBe(true);
  for (const _ of blocks) await reader.back();
  expect(reader.position.offset).toBe(0);
});

test("damaged bytes raise nothing but the reader's own error", async () => {
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });
  let faults = 0;
  await fc.assert(
    fc.asyncProperty(anyFile, changes, fc.option(fc.nat(600), { freq: 2 }), async (file, changes, cut) => {
      const image = await reelOf([file]);
      for (const [place, value] of changes) image[place % image.length] = value;
      await filesOf(image.subarray(0, cut ?? image.length)).catch((error) => {
        faults++;
        expect(error).toBeInstanceOf(RecordError);
        if (error instanceof TapeError) expect(error.offset).toBeLessThanOrEqual(image.length);
      });
    }),
    { ...seeded, numRuns: 800 },
  );
  expect(faults).toBeGreaterThan(200);
});

test('a labelled file that is cut anywhere is never taken for whole', async () => {
  const image = await reelOf([{ layout: layoutNamed('F', 3), records: [hex('010203'), hex('040506')] }]);
  for (let length = 87; length < image.length - 6; length++) {
    await expect(filesOf(image.subarray(0, length))).rejects.toThrow(TapeError);
  }
});

test('spanned records have the descriptors of the standard', () => {
  const blocker = new Blocker(layoutNamed('VBS', 20, 14));
  blocker.add(hex('aa'));
  blocker.add(hex('010203040506070809'));
  blocker.close();
  expect(blocker.take()).toEqual(
    ['000e0000 00050000 aa 00050100 01', '000e0000 000a0300 020304050607', '000a0000 00060200 0809'].map(hex),
  );
});

test('a record too long for one block is given a spanned layout', () => {
  const format = { ...unknownFormat, kind: 'VARIABLE' };
  expect(layoutOf({ ...format, recordBytes: 200 })).toMatchObject({ spanned: false, lrecl: 204 });
  expect(layoutOf({ ...format, recordBytes: 65_535 })).toMatchObject({ spanned: true, blockBytes: 32_760 });
});

test('the padding of blocks and the descriptor of a large block are no data', () => {
  const records = (layout, block) => new Deblocker(layout).push(block, 0).map(String);
  expect(records({ ...layoutNamed('DB'), bufferOffset: 2 }, Buffer.from('xx0006ab0005c^^^'))).toEqual([
    'ab',
    'c',
  ]);
  expect(records(layoutNamed('VB'), hex('80000009 00050000 61 000000000000000000'))).toEqual(['a']);
});

test('a VSE file has no HDR2, and one that ends with EOV ends the reel', async () => {
  const vse = { ...label, created: '1976-02-29', expires: 'never', generation: 7 };
  const group = (name) => [...fileLabels(name, vse, name === 'HDR' ? 0 : 1, 'EBCDIC'), mark];
  const image = imageOf([volumeLabel(volume), ...group('HDR'), hex('c1'), mark, ...group('EOV'), hex('ff')]);
  expect(await filesOf(image)).toMatchObject([
    { label: { ...vse, layout: undefined }, continued: true, records: [hex('c1')] },
  ]);
});

test('a lost block is found by the count in the trailer', async () => {
  const group = (name) => [...fileLabels(name, label, 2, 'EBCDIC'), mark];
  const image = imageOf([volumeLabel(volume), ...group('HDR'), hex('c1'), mark, ...group('EOF')]);
  await expect(filesOf(image)).rejects.toThrow(
    'at offset 191, EOF1 counts 2 blocks, but the file has 1: copy',
  );
  expect((await filesOf(image, { unlabelled: true }))[1].records).toEqual([hex('c1')]);
});

test('without labels, files are numbered by the marks before them', async () => {
  const files = await filesOf(imageOf([mark, hex('01'), hex('02'), mark, mark, hex('03'), mark, mark]));
  expect(files).toMatchObject([
    { number: 2, blocks: 2 },
    { number: 4, blocks: 1 },
  ]);
});

test('a compressed block that is damaged or boundless gives its offset', async () => {
  for (const stored of [deflateSync('payroll').subarray(0, -2), deflateSync(Buffer.alloc(3_000_000))]) {
    const image = imageOf([mark, stored]);
    image[10] |= 1;
    await expect(filesOf(image)).rejects.toThrow('at offset 6, a compressed block is damaged');
  }
});
