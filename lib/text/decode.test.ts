import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { latin1Of037 } from './code-pages.ts';
import { decodeText, NotTextError } from './decode.ts';
import { encodeLike } from './encode.ts';

const clean = '// JOB CAFE\n* prix ¬= 12 é\n\n/&\n';
const ebcdic = (text) => Buffer.from(text, 'latin1').map((code) => latin1Of037.indexOf(code));
const records = clean.replace(/(.*)\n/g, (_, line) => line.padEnd(80));
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

describe('decodeText', () => {
  test.each([
    ['UTF-8', Buffer.from(clean), 'utf-8'],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${clean}`), 'utf-8'],
    ['CRLF and Ctrl-Z', Buffer.from(`${clean.replaceAll('\n', '\r\n')}\x1a`), 'utf-8'],
    ['CR', Buffer.from(clean.replaceAll('\n', '\r')), 'utf-8'],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${clean}`, 'utf16le'), 'utf-16le'],
    ['UTF-16LE', Buffer.from(clean, 'utf16le'), 'utf-16le'],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16(), 'utf-16be'],
    ['UTF-16BE', Buffer.from(clean, 'utf16le').swap16(), 'utf-16be'],
    ['UTF-32LE', utf32(`\ufeff${clean}`), 'utf-32le'],
    ['Latin-1', Buffer.from(clean, 'latin1'), 'windows-1252'],
    ['EBCDIC records', ebcdic(records), 'ebcdic-037'],
    ['EBCDIC with NL', ebcdic(clean.replaceAll('\n', '\x85')), 'ebcdic-037'],
    ['EBCDIC with LF', ebcdic(clean), 'ebcdic-037'],
    ['Ctrl-Z and a line end', Buffer.from(`${clean}\x1a\r\n`), 'utf-8'],
    ['Ctrl-Z and padding', Buffer.from(`${clean}\x1a\0\0\0`), 'utf-8'],
    ['NL, as iconv leaves it in UTF-8', Buffer.from(clean.replaceAll('\n', '\x85')), 'utf-8'],
    [
      'NL, as iconv leaves it in Latin-1',
      Buffer.from(clean.replaceAll('\n', '\x85'), 'latin1'),
      'windows-1252',
    ],
    ['records and a line end', Buffer.from(`${records}\r\n`), 'utf-8'],
    ['EBCDIC records and NL', ebcdic(`${records}\x85`), 'ebcdic-037'],
    ["EBCDIC records and a PC's Ctrl-Z", Buffer.concat([ebcdic(records), Buffer.of(0x1a)]), 'ebcdic-037'],
    ['Latin-1 records', Buffer.from(records, 'latin1'), 'windows-1252'],
  ])('reads %s like the clean file', (_, bytes, encoding) => {
    expect(decodeText(bytes)).toEqual({ text: clean, encoding });
  });

  test('knows code page 037 and the printable part of Windows-1252', () => {
    expect(decodeText(Buffer.from('616140d1d6c240c1f15f15', 'hex')).text).toBe('// JOB A1¬\n');
    expect(decodeText(Buffer.from('price \x80 \x93x\x94', 'latin1')).text).toBe('price € “x”');
  });

  test('leaves an empty file and a single long line alone', () => {
    expect(decodeText(new Uint8Array()).text).toBe('');
    expect(decodeText(Buffer.from('x'.repeat(160))).text).toBe('x'.repeat(160));
  });

  test('splits the records of an exec whose first card is full', () => {
    const first = `/* REXX ${'*'.repeat(62)}*/`;
    expect(decodeText(Buffer.from(first.padEnd(80) + 'say 1'.padEnd(80))).text).toBe(`${first}\nsay 1\n`);
  });

  test('leaves one wide record of data, and an ellipsis, alone', () => {
    const record = `${'E1001'.padEnd(80)}${'SMITH'.padEnd(80)}\n`;
    expect(decodeText(Buffer.from(record)).text).toBe(record);
    expect(decodeText(Buffer.from('wait\x85', 'latin1')).text).toBe('wait…');
  });

  test('lines that ended with NL are saved with it', () => {
    expect(encodeLike(Buffer.from('one\x85two\x85'), ['one', '2']).toString()).toBe('one\x852\x85');
  });

  test('refuses UTF-8 with a stray byte, by its line', () => {
    expect(() => decodeText(Buffer.concat([Buffer.from(clean), Buffer.of(0xe9)]))).toThrow(
      /a byte on line 5/,
    );
  });

  test('refuses binary input with a remedy', () => {
    expect(() => decodeText(gzipSync(clean))).toThrow(NotTextError);
    expect(() => decodeText(Buffer.from('one line\ntwo\0 lines\n'))).toThrow(/line 2 holds a NUL.*Save it/);
  });
});
