import { expect, test } from 'vitest';
import { parseSite } from './site-schema.ts';

test('an empty file is the default site', () => {
  const site = parseSite('# nothing\n', 'site.yaml');
  expect(site.partitions.map(({ name, classes }) => `${name}=${classes}`).join()).toBe(
    'BG=A0,F2=A2,F3=A3,F4=A4,F5=A5',
  );
});

test('names may be in lower case, and a class may be a bare digit', () => {
  const site = parseSite('system: prod\npartitions:\n  - { name: f6, classes: 6 }\n', 'site.yaml');
  expect(site).toMatchObject({ system: 'PROD', partitions: [{ name: 'F6', classes: '6' }] });
});

test.each([
  ['zone: UTC\nleaseMs: 5\n', /^site.yaml:2:10: leaseMs: /],
  ['zone: Mars/Base\n', /^site.yaml:1:7: zone: expected an IANA zone/],
  ['zone: UTC\nlease: 5\n', /^site.yaml:2:1: lease is not a setting/],
  ['partitions:\n  - name: BG\n', /^site.yaml:2:5: partitions.0.classes: /],
  ['zone: [\n', /^site.yaml:\d:\d: /],
])('%j is refused with its place', (text, message) => {
  expect(() => parseSite(text, 'site.yaml')).toThrow(message);
});

test("a site's classes and sizes are read as they were meant", () => {
  expect(parseSite('partitions: [{ name: BG, classes: 03 }]\nspoolBytesMax: 2e9', 'f')).toMatchObject({
    partitions: [{ classes: '03' }],
    spoolBytesMax: 2e9,
  });
});
