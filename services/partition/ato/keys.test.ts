import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkTypable, strokesOf, typingActions } from './keys.ts';

test('@@ is an @, and a key is read in either case', () => {
  expect(strokesOf('@@t@T')).toEqual([
    { kind: 'text', text: '@t' },
    { kind: 'key', action: 'Tab()', written: '@t' },
  ]);
  expect(() => strokesOf('a@')).toThrow('@@ types an @');
});

test('any text reaches s3270 as numbers only', () => {
  const isNumbers = (text) => /^(Key\(U\+[\da-f]{4}\) ?)*$/.test(typingActions(text));
  fc.assert(fc.property(fc.string({ unit: 'binary' }), isNumbers), { seed: 3270 });
});

test('the euro sign needs a code page that has it', () => {
  expect(() => checkTypable('€', 37)).toThrow('code page 37');
  expect(() => checkTypable('€', 1141)).not.toThrow();
});
