import { expect, test } from 'vitest';
import { callService } from './calls.ts';
import { dayMs, formatted, lilianEpochMs, parsed } from './pictures.ts';

test.each([
  ['1582-10-15', 'YYYY-MM-DD', '1582-10-15T00:00:00.000Z'],
  ['6/2/88', 'MM/DD/YY', '1988-06-02T00:00:00.000Z'],
  ['460101', 'YYMMDD', '2046-01-01T00:00:00.000Z'],
  ['470101', 'YYMMDD', '1947-01-01T00:00:00.000Z'],
  ['2024.366', 'YYYY.DDD', '2024-12-31T00:00:00.000Z'],
  ['09 JUN 1988 12:05 AM', 'DD MMM YYYY HH:MI AP', '1988-06-09T00:05:00.000Z'],
  ['20240229  ', 'YYYYMMDD  ', '2024-02-29T00:00:00.000Z'],
])('%s under %s is %s', (text, picture, instant) => {
  expect(new Date(parsed(text, picture, 2027, 2520)).toISOString()).toBe(instant);
});

test.each([
  ['2023-02-29', 'YYYY-MM-DD', 2508],
  ['2023366', 'YYYYDDD', 2508],
  ['2023-13-01', 'YYYY-MM-DD', 2517],
  ['2023-AB-01', 'YYYY-MM-DD', 2520],
  ['2023-01', 'YYYY-MM-DD', 2507],
  ['2023011', 'YYYYMMDD', 2507],
  ['1582-10-14', 'YYYY-MM-DD', 2513],
  ['1', '?', 2518],
])('%s under %s is condition %d', (text, picture, messageNumber) => {
  expect(() => parsed(text, picture, 2027, 2520)).toThrow(expect.objectContaining({ messageNumber }));
});

test.each([
  ['Wwwwwwwwwz, ZD Mmmmmmmmmz YYYY', 'Monday, 16 May 1988'],
  ['WWW YY.DDD ZH:MI:SS.99 AP', 'MON 88.137 6:00:00.00 PM'],
])('Lilian day 148138 under %s is %s', (picture, text) => {
  expect(formatted(lilianEpochMs + 148_138.75 * dayMs, picture)).toBe(text);
});

test('a fault goes to the feedback code, and abends a program that has omitted that', () => {
  const call = (bytes) =>
    callService(
      Buffer.from(`CEEDYWK 4 0 4 0 ${bytes} 0\n${'\0'.repeat(8 + bytes)}`),
      [2027, 1, 1, 0, 0, 0, 0, 0],
    );
  expect(call(12).data?.toString('hex')).toMatch(/000309d059c3c5c500000000$/);
  expect(call(0)).toMatchObject({ status: 1, data: expect.stringContaining('CEE2512S') });
});
