import { expect, test } from 'vitest';
import { prepareSource } from './source.ts';

const select = (rest) => `           SELECT F ASSIGN ${rest}`;

test.each([
  ['TO SYS010-UT-3330-S-MASTER.', '"MASTER".'],
  ['TO SYS010-UT-2400-S.', '"SYS010".'],
  ['TO SYS006-UR-1403-S.', '"SYS006:LST".'],
  ['TO SYS007-UR-2540P-S.', '"SYS007:PCH".'],
  ['TO SYS007-AS-LOG.', '"LOG".'],
  ['to sysipt.', '"SYSIPT".'],
])('ASSIGN %s names %s, and keeps its columns', (written, name) => {
  expect(prepareSource([select(written)]).text).toBe(`${select(name.padStart(written.length))}\n`);
});

test('option cards go, and copybooks are found outside comments', () => {
  const cards = [
    ' CBL LIB,APOST',
    '       PROGRAM-ID. pay.',
    '      * COPY OLD.',
    '           COPY RATES.',
    select('TO M'),
    '               ORGANIZATION IS RELATIVE.',
  ];
  expect(prepareSource(cards)).toMatchObject({
    text: expect.stringMatching(/^\n {7}PROGRAM-ID/),
    programId: 'PAY',
    copybooks: ['RATES'],
    options: [' LIB,APOST'],
  });
});
