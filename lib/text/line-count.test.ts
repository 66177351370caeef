import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countLines } from './line-count.ts';

test('counts the line feeds among any bytes, at any alignment', () => {
  const byte = fc.oneof(fc.constantFrom(0x0a, 0x0b, 0x8a, 0x00, 0xff), fc.nat(255));
  const property = fc.property(fc.array(byte, { maxLength: 40, size: 'max' }), fc.nat(4), (bytes, start) => {
    const output = Uint8Array.from(bytes).subarray(start);
    expect(countLines(output)).toBe(output.filter((value) => value === 0x0a).length);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
