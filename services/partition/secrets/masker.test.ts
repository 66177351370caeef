import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Masker } from './masker.ts';

const value = `s3cr3t/"pä ss'<&>+~$word`;
const masker = new Masker([Buffer.from(value)]);

function inPieces(maskerOf, text, cuts) {
  const bytes = Buffer.from(text);
  const stream = maskerOf.stream();
  const places = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((one, other) => one - other)];
  const pieces = places.map((start, index) => stream.write(bytes.subarray(start, places[index + 1])));
  return Buffer.concat([...pieces, stream.end()]).toString();
}

test.each([
  ['itself', value],
  ['base64', Buffer.from(value).toString('base64')],
  ['base64url', Buffer.from(value).toString('base64url')],
  ['a URL', encodeURIComponent(value)],
  ['a form', new URLSearchParams({ a: value }).toString().slice(2)],
  ['JSON', JSON.stringify(value).slice(1, -1)],
  ['JSON in ASCII', JSON.stringify(value).slice(1, -1).replace('ä', '\\u00e4')],
])('a value is masked as %s', (_, form) => {
  expect(masker.text(`a ${form} b`)).toBe('a ******** b');
});

test.each(['u:', 'us:', 'use:'])('a value is masked in the base64 of a login that starts with %s', (user) => {
  const encoded = Buffer.from(`${user}${value}\n`).toString('base64');
  expect(masker.text(encoded)).toMatch(/^[\w+/]{0,6}\*{8}[\w+/=]{0,5}$/);
});

test.each(['sh', 'bash'])('a value is masked in the trace of %s -x', (shell) => {
  const env = { V: value, LANG: 'C.UTF-8', PATH: process.env.PATH };
  const trace = execFileSync(shell, ['-c', 'exec 2>&1; set -x; : "$V"'], { env }).toString();
  expect(masker.text(trace)).toMatch(/^\+ : '?\*{8}'?\n$/);
});

test.each(['set -x; : "$V"', 'printf %q "$V"'])('a value is masked as bash quotes it in %s', (script) => {
  const env = { V: value, LANG: script.startsWith('set') ? 'C' : 'C.UTF-8', PATH: process.env.PATH };
  const output = execFileSync('bash', ['--norc', '-c', `exec 2>&1; ${script}`], { env }).toString();
  expect(masker.text(output)).toMatch(/^(\+ : \$?')?\*{8}('\n)?$/);
});

test('a value is masked in base64 wherever a line breaks it', () => {
  for (let before = 30; before < 60; before++) {
    const encoded = Buffer.from(`${'\0'.repeat(before)}${value}`)
      .toString('base64')
      .replace(/.{76}/g, '$&\n');
    expect(masker.text(encoded).replaceAll('\n', ''), encoded).toMatch(/^A+.?\*{8}.{0,3}$/);
  }
});

test('a value of several lines is masked line by line, and as base64 breaks it', () => {
  const key = `-----BEGIN KEY-----\n${'MIIEvQIBADANBgkqhkiG9w0B'.repeat(3)}\n  c2Vjb25kIGxpbmU=\r\n-----END KEY-----\n`;
  const ofKey = new Masker([Buffer.from(key)]);
  expect(ofKey.text('2: c2Vjb25kIGxpbmU=\n')).toBe('2: ********\n');
  expect(ofKey.text(`${key}done`)).toBe('********\ndone');
  expect(ofKey.text(execFileSync('base64', { input: key }).toString())).toMatch(/^(\*{8}\n)*\*{8}.{0,4}\n$/);
});

test('output that cannot start a secret is not held back', () => {
  expect(masker.stream().write(Buffer.from('Go on? ')).toString()).toBe('Go on? ');
});

test('however the output is cut into writes, no byte of a secret passes and every other byte does', () => {
  const word = (minLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength: minLength + 60 });
  const secrets = fc.array(
    word(6).map((text) => text.slice(0, 9)),
    { minLength: 1, maxLength: 4 },
  );
  const property = fc.property(secrets, word(20), fc.array(fc.nat()), (values, text, cuts) => {
    const isHidden = (place) =>
      values.some((each) =>
        [...each].some((_, back) => place >= back && text.startsWith(each, place - back)),
      );
    const expected = [...text].map((letter, place) => (isHidden(place) ? '*' : letter)).join('');
    const masked = inPieces(new Masker(values.map((each) => Buffer.from(each))), text, cuts);
    expect(masked.replace(/\*+/g, '*')).toBe(expected.replace(/\*+/g, '*'));
  });
  fc.assert(property, { seed: 20, numRuns: 300 });
});
