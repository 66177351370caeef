import { expect, test } from 'vitest';
import { Pace } from './pace.ts';

test('a burst goes at once, a steady flow ten times a second, and a rest restores the burst', () => {
  let now = 5000;
  const pace = new Pace(() => now);
  const waits = (count) =>
    Array.from({ length: count }, () => {
      const waitMs = pace.take();
      now += waitMs;
      return waitMs;
    });

  expect(waits(23)).toEqual([...Array(20).fill(0), 100, 100, 100]);
  now += 2000;
  expect(waits(21)).toEqual([...Array(20).fill(0), 100]);
});

test('hurried deliveries run up no debt', () => {
  let now = 0;
  const pace = new Pace(() => now);
  for (let count = 0; count < 1000; count++) pace.take();
  now += 200;
  expect(pace.take()).toBe(0);
});
