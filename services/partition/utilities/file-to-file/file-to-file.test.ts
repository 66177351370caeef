import { expect, test } from 'vitest';
import { unknownFormat } from '../../../../lib/records/format.ts';
import { conversionOf, printerOf } from './records.ts';
import { readCopying } from './statements.ts';

const stored = { ...unknownFormat, kind: 'FIXED', recordBytes: 5 };
const converted = (cards) =>
  conversionOf(stored, readCopying(cards.split('\n'), 'DD'), false).convert(Buffer.from('AB12L'));

test('fields are moved, packed and shown in hex, and the rest of the record is blank', () => {
  const record = converted(
    '// udd trf,ff,a=(5,50),b=(8,80),oy,e=(2314)  remark\n// FS 3,(P,3,2),1/1,(X,1),6\n// FS 2,1,4\n// END',
  );
  expect(record.toString('latin1')).toBe('\x12\x3d B 41 ');
});

test.each([
  ['TL,FF,A=(5,5),B=(3),OC,S2', ['AB1', '2L', '']],
  ['TD,FF,A=(5,5),B=(120)', ['       7     5  414231324C']],
])('%s prints %j', (operands, lines) => {
  expect(printerOf(readCopying([`// UDP ${operands}`], 'DP'), stored)(Buffer.from('AB12L'), 7)).toEqual(
    lines,
  );
});

test.each([
  ['// UDD TC,FF,A=(80,80)', 'the input is F 5'],
  ['// UDD TR,FF,A=(5,5),B=(4,4)', 'B= says 4'],
  ['// UDD TF,FF,A=(5,5)', 'an // FS card'],
  ['// UDD TF\n// FS 3,(P,3,1),1', 'does not fit'],
  ['// UDD TF\n// FS 5,2,1', 'reaches past'],
  ['// UDD TC,Q=(73,8)', 'Q=(73,8) is not supported'],
  ['// UDD TC,A=(K=4,D=80)', 'without keys'],
  ['// UTP TC', 'use one // UDD'],
])('%j is refused with its cause', (cards, cause) => {
  expect(() => converted(cards)).toThrow(cause);
});
