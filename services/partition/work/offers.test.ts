import { expect, test } from 'vitest';
import { offersOf } from './offers.ts';

const site = {
  partitions: [
    { name: 'BG', classes: 'A0' },
    { name: 'C2', classes: 'A' },
  ],
  dynamicClasses: { C: { max: 2, memory: 1024 }, F: { max: 1 } },
};

test('the other static partitions wait stopped, and dynamic ones take no static name', () => {
  const offers = offersOf(site);
  expect(
    offers
      .filter(({ stopped }) => stopped)
      .map(({ name, classes }) => `${name}=${classes}`)
      .join(' '),
  ).toBe('F1=1 F2=2 F3=3 F4=4 F5=5 F6=6 F7=7 F8=8 F9=9 FA=A FB=B');
  expect(offers.filter(({ dynamic }) => dynamic)).toMatchObject([
    { name: 'C1', classes: 'C', memoryBytes: 1024 },
    { name: 'C3', classes: 'C', memoryBytes: 1024 },
    { name: 'FC', classes: 'F', memoryBytes: 0 },
  ]);
});

test('a process that is given its partitions holds none in reserve', () => {
  const offers = offersOf(site, [{ name: 'G1', classes: 'G' }]);
  expect(offers.map(({ name }) => name)).toEqual(['G1', 'C1', 'C3', 'FC']);
});
