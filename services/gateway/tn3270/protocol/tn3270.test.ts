import fc from 'fast-check';
import { expect, test } from 'vitest';
import { charactersOf, overtyped, usualCharacters } from './characters.ts';
import { defaultSize, layOut, ProtocolError, readKeystroke, Telnet, writeScreen } from './index.ts';

const { showable } = usualCharacters;
const seeded = { seed: 3270, numRuns: 500 };
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const layout = layOut(
  [
    { row: 0, column: 1, text: 'A' },
    { row: 1, column: 1, text: '', name: 'word', length: 3 },
  ],
  defaultSize,
);

test('a screen is the bytes that the data stream defines', () => {
  const cursor = { row: 1, column: 1 };
  expect(writeScreen(layout, { size: defaultSize, isExtended: false }, { cursor })).toEqual(
    hex('f5 c2 11 4040 1d f0 c1 11 c150 1d 40 11 c1d4 1d f0 11 5d7f 1d f0 11 c1d1 13'),
  );
});

test('only input fields are read, each to its length, with addresses of 12 or 14 bits', () => {
  expect(readKeystroke(hex('7c 0052 11 40c1 e7e7 11 c1d1 c1c2c3c4'), layout)).toEqual({
    key: 'PF12',
    cursor: { row: 1, column: 2 },
    typed: { word: 'ABC' },
  });
});

test('brackets are read from either of their usual places', () => {
  for (const pair of ['babb', 'adbd'])
    expect(readKeystroke(hex(`7d 0052 11 c1d1 ${pair}`), layout).typed).toEqual({ word: '[]' });
});

test('a national code page is used in both directions', () => {
  const german = layOut(
    [{ row: 0, column: 1, text: 'Ä@€', name: 'word' }],
    defaultSize,
    charactersOf('1141'),
  );
  expect([...german.cells.subarray(1, 4)]).toEqual([0x4a, 0xb5, 0x9f]);
  expect(readKeystroke(hex('7d 0001 11 40c1 7ca1 9f'), german).typed).toEqual({ word: '§ß€' });
  expect(charactersOf('273').showable('€Ý')).toBe('¿Ý');
});

test('no text becomes an order', () => {
  expect(showable('a\x11\x1d\n\x85€😀ü')).toBe('a¿¿¿¿¿¿ü');
});

test('typing over a line keeps the characters that the terminal lacks, and what lay beyond the field', () => {
  expect(overtyped('5 € for\t😀', '15 ¿ for¿¿', 20)).toBe('15 € for\t😀');
  expect(overtyped('€ and 😀', 'and ¿', 20)).toBe('and 😀');
  expect(overtyped('abcdef', 'x', 4)).toBe('x   ef');
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', maxLength: 8 }), (text) => {
      expect(overtyped(`${text}.`, `${showable(text)}.`, 200)).toBe(`${text}.`);
    }),
    seeded,
  );
});

test('any bytes are taken or refused as a fault of the protocol', () => {
  const greeting = hex(`fffb28 fffa280207 ${Buffer.from('IBM-3278-2').toString('hex')} fff0 fffa280307fff0`);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x11, 0x7d, 239, 240, 250, 251, 255));
  fc.assert(
    fc.property(fc.boolean(), fc.array(byte, { maxLength: 60, size: 'max' }), (greets, bytes) => {
      const telnet = new Telnet('T1', {
        send() {},
        ready() {},
        record: (record) => readKeystroke(record, layout),
      });
      if (greets) telnet.receive(greeting);
      try {
        telnet.receive(Buffer.from([...bytes, 255, 239]));
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
      }
    }),
    seeded,
  );
});
