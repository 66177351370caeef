import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byteTablesOf } from '../alphabets.ts';
import { codePage } from '../code-pages.ts';
import ebcdicTables from '../ebcdic-tables.ts';
import { framed, RecordError, unknownFormat } from '../format.ts';
import { Converter, converted } from './conversion.ts';
import { FieldReader } from './fields.ts';
import { readLayout } from './layout.ts';

const layoutOf = (copybook, ...rules) => readLayout({ copybook, rules });
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const valuesOf = (layout, record, page) =>
  new FieldReader(layout, { ...unknownFormat, codePage: page })
    .read(record)
    .map((each) => each.fault || each.value);

function convert(layout, record, to = 'ASCII', page = 'IBM-037', check = 'digits') {
  const copy = Buffer.from(record);
  new Converter(layout, { page, to, check }).convert(copy);
  return copy;
}

/** A field's clauses, its bytes on the mainframe and in ASCII, and its value: made without the code under test. */
const anyField = (page) =>
  fc.oneof(
    fc.stringMatching(/^[ a-zA-Z0-9äÖ$@{}]{0,7}[a-z]$/).map((text) => ({
      clauses: `PIC X(${text.length})`,
      host: codePage(page).encode(text),
      ascii: Buffer.from(text, 'latin1'),
      value: text,
    })),
    fc
      .tuple(
        fc.stringMatching(/^[1-9][0-9]{2,17}$/),
        fc.boolean(),
        fc.constantFrom(0, 2),
        fc.constantFrom('', 'SIGN LEADING', 'SIGN IS TRAILING SEPARATE', 'COMP-3', 'USAGE IS COMP', 'COMP-5'),
      )
      .map(([digits, minus, scale, usage]) => {
        const size = digits.length;
        const sign = minus ? '-' : '';
        let host = Buffer.from([...digits].map((digit) => 0xf0 + Number(digit)));
        let ascii = Buffer.from(digits);
        if (usage === 'COMP-3') ascii = host = hex(`${size % 2 ? '' : '0'}${digits}${minus ? 'd' : 'c'}`);
        else if (usage.includes('COMP')) {
          host = Buffer.alloc(8);
          host.writeBigInt64BE(BigInt(sign + digits));
          host = host.subarray(size < 5 ? 6 : size < 10 ? 4 : 0);
          ascii = usage === 'COMP-5' ? Buffer.from(host).reverse() : host;
        } else if (usage.includes('SEPARATE')) {
          host = Buffer.concat([host, Buffer.of(minus ? 0x60 : 0x4e)]);
          ascii = Buffer.from(digits + (sign || '+'));
        } else {
          const at = usage ? 0 : size - 1;
          host[at] -= minus ? 0x20 : 0x30;
          ascii[at] = (minus ? '}JKLMNOPQR' : '{ABCDEFGHI').charCodeAt(Number(digits[at]));
        }
        const value = sign + (scale ? `${digits.slice(0, -2)}.${digits.slice(-2)}` : digits);
        return { clauses: `PIC S9(${size - scale})${scale ? 'V99' : ''} ${usage}`, host, ascii, value };
      }),
  );

test.each(['IBM-037', 'IBM-500', 'IBM-1047'])(
  'random copybooks and records go from %s to ASCII and back',
  (page) => {
    const group = fc.record({
      fields: fc.array(anyField(page), { minLength: 1, maxLength: 4 }),
      count: fc.integer({ min: 0, max: 3 }),
      kind: fc.constantFrom('table', 'depending', 'redefined'),
    });
    fc.assert(
      fc.property(fc.array(group, { minLength: 1, maxLength: 4 }), (groups) => {
        const [lines, rules, held] = [['01 REC.'], [], []];
        for (const [index, { fields, count, kind }] of groups.entries()) {
          const size = fields.reduce((sum, { host }) => sum + host.length, 0);
          lines.push(`05 N${index} PIC 9.`);
          held.push({ host: Buffer.of(0xf0 + count), ascii: Buffer.from(`${count}`), value: `${count}` });
          if (kind === 'redefined') {
            lines.push(`05 T${index} PIC X(${size}).`, `05 G${index} REDEFINES T${index}.`);
            rules.push(`T${index}`, `G${index} when N${index} = ${count}`);
          } else lines.push(`05 G${index} OCCURS ${kind === 'table' ? 2 : `0 TO 3 DEPENDING ON N${index}`}.`);
          lines.push(...fields.map(({ clauses }, place) => `10 F${index}-${place} ${clauses}.`));
          for (let left = { table: 2, depending: count, redefined: 1 }[kind]; left > 0; left--)
            held.push(...fields);
        }

        const layout = layoutOf(lines.map((line) => `       ${line}`).join('\n'), ...rules);
        const [host, ascii] = ['host', 'ascii'].map((side) => Buffer.concat(held.map((each) => each[side])));
        expect(convert(layout, host, 'ASCII', page)).toEqual(ascii);
        expect(convert(layout, ascii, 'EBCDIC', page)).toEqual(host);
        expect(valuesOf(layout, host, page)).toEqual(held.map(({ value }) => value));
        expect(valuesOf(layout, ascii, 'ISO-8859-1')).toEqual(held.map(({ value }) => value));
      }),
      { seed: 22, numRuns: 60 },
    );
  },
);

test.each(Object.keys(ebcdicTables))(
  'every byte of code page %s comes back, and HIGH-VALUES stays',
  (page) => {
    const { toAscii, toEbcdic } = byteTablesOf(page);
    expect([...toAscii].map((byte) => toEbcdic[byte])).toEqual([...Array(256).keys()]);
    expect([toAscii[0], toAscii[0xff], toAscii[0xc1]]).toEqual([0, 0xff, 0x41]);
  },
);

test.each([
  ['01 A PIC S9(3)V99.', 'f1f0f0f0d1', '-100.01'],
  ['01 A PIC 99PPP COMP-3.', '012f', '12000'],
  ['01 A PIC VPP99.', 'f1f2', '0.0012'],
  ['01 A COMP-1.', 'c276a000', '-118.625'],
  ['01 A COMPUTATIONAL-2.', '4110000000000000', '1'],
  ['01 A PIC $$,$$9.99CR.', '40405bf1f2f34bf4f5c3d9', '  $123.45CR'],
  ['01 G COMP-3. 05 A PIC S999 VALUE -1.5. 88 Z VALUE 0.', '123d', '-123'],
  ['01 G. 05 PIC X. 05 A PIC S9(5) COMP SYNC.', '40000000fffffffe', '-2'],
])('%s reads %s as %s, before and after conversion', (copybook, bytes, value) => {
  const layout = layoutOf(copybook);
  const ascii = convert(layout, hex(bytes));
  expect([valuesOf(layout, hex(bytes), '037'), valuesOf(layout, ascii, '')]).toEqual([[value], [value]]);
  expect(convert(layout, ascii, 'EBCDIC')).toEqual(hex(bytes));
});

test('the signs that 0.1.0 wrote are read and converted', () => {
  const layout = layoutOf('01 A PIC S9(3)V99.');
  expect(valuesOf(layout, Buffer.from('1000q'), '')).toEqual(['-100.01']);
  expect(convert(layout, Buffer.from('1000q'), 'EBCDIC')).toEqual(hex('f1f0f0f0d1'));
});

const twoKinds = [
  `${'000100 01  HEAD.'.padEnd(72)}BANK0001`,
  '000200     05  KIND  PIC X.',
  "000300         88  IS-HEAD VALUE 'H' 'J' THRU 'K'.",
  '000400*    A COMMENT. PIC 9.',
  '\t    05  title pic x(2).',
  '       01  ITEM. 05 KIND PIC X. 05 AMOUNT PIC S999 COMP-3.',
].join('\r\n');

test('rules choose among records, and a record that none fits is named', async () => {
  const format = { ...unknownFormat, kind: 'VARIABLE' };
  const layout = layoutOf(`${twoKinds}\n      * RULE: ITEM when KIND=I,'M'`, 'head when is-head');
  const run = async (...records) => {
    const pieces = [...framed(records.map(hex), format)].map((byte) => Buffer.of(byte));
    const converter = new Converter(layout, { page: '037', to: 'ASCII', check: 'digits' });
    const output = [];
    for await (const piece of converted(pieces, format, converter)) output.push(piece);
    return Buffer.concat(output).toString('hex');
  };
  expect(await run('d1c1c2', 'c9123d')).toBe('000300004a41420003000049123d');
  expect(new FieldReader(layout, format).names()).toEqual([
    'KIND OF HEAD',
    'TITLE',
    'KIND OF ITEM',
    'AMOUNT',
  ]);
  await expect(run('c8c1c2', 'e7123d')).rejects.toThrow('record 2: no rule fits it, and its KIND is "X"');
  await expect(run('c8c1c2', 'c94040')).rejects.toThrow("record 2, field AMOUNT: X'4040' is not a packed");
});

test('a REDEFINES needs a rule only if its readings convert differently', () => {
  expect(() => convert(layoutOf(twoKinds), hex('c8c1c2'))).toThrow(
    'position 2 is TITLE (text) or AMOUNT (packed)',
  );
  const dates = layoutOf('01 R. 05 D PIC S99. 05 T REDEFINES D PIC XX.');
  expect(String(convert(dates, hex('4040')))).toBe('  ');
});

test('a character of several bytes is refused, and not taken for two', () => {
  const converter = new Converter(layoutOf('01 WHO PIC X(4).'), {
    page: '037',
    to: 'EBCDIC',
    check: 'digits',
    fromUtf8: true,
  });
  expect(() => converter.convert(Buffer.from('ÅSA'))).toThrow('field WHO: it has a character');
});

test('text that holds packed data is noticed, when the layout is only a guess', () => {
  const flat = layoutOf('01 R PIC X(4).');
  for (const bytes of ['c1c2123c', 'c100005c'])
    expect(() => convert(flat, hex(bytes), 'ASCII', '037', 'text')).toThrow('holds packed or binary data');
});

test.each([
  ['01 A PIC X(3)\n05 B PIC 9.', 'line 1, A: 05 is not a clause'],
  ["01 A.\n05 B PIC X VALUE 'b'\n05 C PIC 9.", 'line 2, B: it has two PICTUREs'],
  ['01 A.\n05 B PIC Q.', 'line 2, B: Q is not a PICTURE'],
  ['01 A.\n05 B PIC X OCCURS 3 DEPENDING ON N.', 'depends on N'],
  ['01 A PIC X(9999) OCCURS 9999.', 'at most 65535'],
  ['       COPY OTHER.', 'COPY is not a level number'],
  ['', 'describes no field'],
])('%j is refused with its cause', (copybook, cause) => expect(() => layoutOf(copybook)).toThrow(cause));

test('no copybook or rule makes the reader fail in any other way', () => {
  const words =
    "01 05 88 A B . . PIC X(3) S9 ( ) OCCURS 2 TO DEPENDING REDEFINES COMP-3 VALUE ' when =".split(' ');
  const text = fc.array(fc.constantFrom(...words)).map((all) => all.join(' '));
  fc.assert(
    fc.property(text, text, (copybook, rule) => {
      try {
        layoutOf(`01 A PIC X. 01 B ${copybook}`, rule);
      } catch (error) {
        expect(error).toBeInstanceOf(RecordError);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
