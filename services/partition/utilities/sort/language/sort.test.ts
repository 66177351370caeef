import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codePage } from '../../../../../lib/records/code-pages.ts';
import { RecordError } from '../../../../../lib/records/format.ts';
import { controlOf, sortFiles } from '../../../../../test/harness/sorting.ts';

const sort = (statements, inputs, options) => sortFiles(statements, inputs, options).files.SORTOUT;
const sortText = (statements, ...inputs) => sort(statements, inputs).map(String);

const rows = fc.array(
  fc.record({
    text: fc.stringMatching(/^[aB1 ]{5}$/),
    zoned: fc.integer({ min: -20, max: 20 }),
    packed: fc.integer({ min: -999, max: 999 }),
    signed: fc.integer({ min: -300, max: 300 }),
    unsigned: fc.constantFrom(0, 1, 255, 256, 65_535),
  }),
  { maxLength: 120, size: 'max' },
);
const places = { text: '1,5,CH', zoned: '6,3,ZD', packed: '9,2,PD', signed: '11,2,FI', unsigned: '13,2,BI' };

function recordOf({ text, zoned, packed, signed, unsigned }, serial, data) {
  const digits = (value) => String(Math.abs(value)).padStart(3, '0');
  const bytes = Buffer.concat([
    codePage(data).encode(text + digits(zoned)),
    Buffer.from(digits(packed) + (packed < 0 ? 'd' : 'c'), 'hex'),
    Buffer.alloc(5),
  ]);
  if (zoned < 0) bytes[7] = (data === 'ASCII' ? 0x70 : 0xd0) | (bytes[7] & 0xf);
  bytes.writeInt16BE(signed, 10);
  bytes.writeUInt16BE(unsigned, 12);
  bytes[14] = serial;
  return bytes;
}

test('any keys, order and memory give what a stable sort of the values gives', () => {
  const keys = fc.array(fc.tuple(fc.constantFrom(...Object.keys(places)), fc.constantFrom('A', 'D')), {
    minLength: 1,
    maxLength: 3,
  });
  const alphabets = fc.constantFrom('ASCII', 'EBCDIC');

  fc.assert(
    fc.property(
      rows,
      keys,
      alphabets,
      alphabets,
      fc.constantFrom(60, 500, 1 << 16),
      (values, fields, data, order, memoryBytes) => {
        const compare = (one, other) => {
          for (const [name, direction] of fields) {
            const [first, second] = [one[name], other[name]];
            const difference =
              name === 'text'
                ? Buffer.compare(codePage(order).encode(first), codePage(order).encode(second))
                : first - second;
            if (difference !== 0) return direction === 'A' ? difference : -difference;
          }
          return 0;
        };
        const statements = ` SORT FIELDS=(${fields.map(([name, direction]) => `${places[name]},${direction}`)})\n OPTION COLLATE=${order}`;
        const records = values.map((value, serial) => recordOf(value, serial, data));
        const sorted = sort(statements, [records], {
          format: { kind: 'FIXED', recordBytes: 15 },
          memoryBytes,
          data,
        });
        expect(sorted.map((record) => record[14])).toEqual(
          [...values.keys()].sort((one, other) => compare(values[one], values[other])),
        );
      },
    ),
    { seed: 5, numRuns: 120 },
  );
});

test('OMIT and SUM give what filtering and adding the values gives', () => {
  fc.assert(
    fc.property(rows, (values) => {
      const statements =
        " SORT FIELDS=(1,1,CH,A)\n OMIT COND=(9,2,PD,LT,-500,OR,(2,1,CH,EQ,C'B',AND,\n   6,3,ZD,GT,11,2,FI))\n SUM FIELDS=(11,2,FI)";
      const totals = new Map();
      for (const { text, packed, zoned, signed } of values) {
        if (!(packed < -500 || (text[1] === 'B' && zoned > signed)))
          totals.set(text[0], (totals.get(text[0]) ?? 0) + signed);
      }
      const records = values.map((value, serial) => recordOf(value, serial, 'ASCII'));
      const summed = sort(statements, [records], {
        format: { kind: 'FIXED', recordBytes: 15 },
        memoryBytes: 400,
      });
      expect(
        new Map(summed.map((record) => [record.toString('latin1', 0, 1), record.readInt16BE(10)])),
      ).toEqual(totals);
    }),
    { seed: 6, numRuns: 60 },
  );
});

test('a sum that would not fit its field leaves the records apart', () => {
  expect(
    sortText(' sort fields=(1,1,a),format=ch\n sum fields=(2,2,zd)', ['A60', 'A30', 'A20', 'B01']),
  ).toEqual(['A90', 'A20', 'B01']);
});

test('OUTREC rebuilds records, and COPY keeps their order', () => {
  const statements =
    " OPTION COPY\n INCLUDE COND=(1,1,CH,NE,C'x')\n OUTREC FIELDS=(3,2,2X,C'It''s',12:1,1,X'21')";
  expect(sortText(statements, ['b 12', 'x 00', 'a 3'])).toEqual(["12  It's   b!", "3   It's   a!"]);
});

test('positions in variable records count the length field, as on the mainframe', () => {
  const sorted = sort(' SORT FIELDS=(5,1,CH,D)\n OUTREC FIELDS=(1,4,6)', [['a1', 'c333', 'b22']], {
    format: { kind: 'VARIABLE' },
  });
  expect(sorted.map(String)).toEqual(['333', '22', '1']);
});

test('MERGE joins sorted inputs, and refuses one that is not', () => {
  expect(sortText(' MERGE FIELDS=(1,1,CH,A),FILES=2', ['a1', 'c1'], ['a2', 'b2'])).toEqual([
    'a1',
    'a2',
    'b2',
    'c1',
  ]);
  expect(() => sortText(' MERGE FIELDS=(1,1,CH,A),FILES=2', ['a'], ['c', 'b'])).toThrow(
    'input 2, record 2: it is not in the order',
  );
});

test.each([
  [' SORT FIELDS=(1,5,XX,A)', 'line 1: "XX" stands where a format'],
  [' SORT FIELDS=(1,5,CH,A)\n MODS E15=X', 'line 2: MODS is not a statement'],
  [' MERGE FIELDS=(1,5,CH,A),SKIPREC=2', 'do not apply to MERGE'],
  [' SORT FIELDS=(1,5,CH,A', 'parentheses do not match'],
  [' SORT FIELDS=(1,5,CH,A),', 'no card follows'],
  [' SORT FIELDS=(1,5,CH,A)\n SUM FIELDS=(4,3,ZD)', 'overlaps'],
  [' RECORD TYPE=F,LENGTH=80', 'no SORT or MERGE'],
])('%j is refused with its cause', (statements, cause) => {
  expect(() => controlOf(statements)).toThrow(cause);
});

test('no statements make the reader fail in any other way', () => {
  const words = fc.constantFrom(
    ' SORT ',
    ' SUM ',
    ' OMIT ',
    ' OUTREC ',
    'FIELDS=',
    ...[' OUTFIL ', 'IFTHEN=', 'WHEN=', 'TRAILER1=', 'TOT=', 'EDIT=', 'CHANGE=', 'ZD', 'SEQNUM', 'DATE='],
    'COND=',
    '(',
    ')',
    ',',
    '1',
    'CH',
    'A',
    'EQ',
    "C'",
    "'",
    '\n',
    '=',
    ':',
  );
  fc.assert(
    fc.property(fc.array(words, { maxLength: 25 }), (parts) => {
      try {
        controlOf(parts.join(''));
      } catch (error) {
        expect(error).toBeInstanceOf(RecordError);
      }
    }),
    { seed: 7, numRuns: 1000 },
  );
});

test.each([
  [' SORT FIELDS=(2,3,ZD,A)', 'bA12'],
  [' SORT FIELDS=(2,3,ZD,A)', 'b1 2'],
  [' SORT FIELDS=(2,3,ZD,A)', 'b12a'],
  [' SORT FIELDS=(2,3,ZD,A)', 'b   '],
  [' MERGE FIELDS=(2,3,ZD,A),FILES=2', 'b$12'],
  [' SORT FIELDS=COPY\n INCLUDE COND=(2,3,ZD,GT,1)', 'b$12'],
  [' SORT FIELDS=(1,1,CH,A)\n SUM FIELDS=(2,3,ZD)', 'b$12'],
])('%j refuses %j, and names its place', (statements, record) => {
  expect(() => sortText(statements, ['a  1'], ['a002', 'a 03', record])).toThrow(
    /^input 2, record 3: the field at 2,3 holds X'\w{6}', which is not zoned/,
  );
});

test.each([
  ['PD', '0123'],
  ['PD', '1a2c'],
  ['ZD', 'c1f2'],
  ['ZD', 'f142'],
])('an EBCDIC %s field of %s is refused', (format, hex) => {
  const options = { format: { kind: 'FIXED', recordBytes: 2 }, data: 'EBCDIC' };
  expect(() => sort(` SORT FIELDS=(1,2,${format},A)`, [[Buffer.from(hex, 'hex')]], options)).toThrow(
    `input 1, record 1: the field at 1,2 holds X'${hex.toUpperCase()}'`,
  );
});

test('a name that FILNM leaves out does not move the later ones up, so no input becomes the output', () => {
  expect(controlOf(' OPTION COPY,FILNM=(,SALES,,STOCK)')).toMatchObject({
    outputName: undefined,
    inputNames: ['SALES', '', 'STOCK'],
  });
});

test.each([
  [' SORT FIELDS=(1,2,CH,A),FIELDS=(3,2,CH,D)', 'line 1: FIELDS is given twice'],
  [' SORT FIELDS=(1,2,CH,A)\n MERGE FIELDS=(3,2,CH,A)', 'line 2: SORT and MERGE'],
])('of %j, neither half is dropped in silence', (statements, message) => {
  expect(() => controlOf(statements)).toThrow(message);
});
