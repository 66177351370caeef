import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { during, withProgress } from './long-work.ts';
import { progress } from './output.ts';

const erase = '\r\x1b[K';
const { isTTY } = process.stderr;
let shown;

beforeEach(() => {
  shown = '';
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm');
  vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    shown += text;
  });
  process.stderr.isTTY = true;
});

afterEach(() => {
  process.stderr.isTTY = isTTY;
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('long work has one line, which gives way to other output and goes at the end', async () => {
  await during('Starting', async () => {
    vi.advanceTimersByTime(1000);
    progress('news');
    vi.advanceTimersByTime(1000);
  });
  expect(shown).toBe(`${erase}Starting (1 s)${erase}news\n${erase}Starting (2 s)${erase}`);
});

test('a transfer counts its bytes', async () => {
  for await (const _ of withProgress([Buffer.alloc(2 << 20), Buffer.alloc(1 << 20)], 3 << 20))
    vi.advanceTimersByTime(500);
  expect(shown).toBe(`${erase}Copied 2 of 3 MiB (1 s)${erase}`);
});

test('quick work says nothing, and neither does long work without a terminal', async () => {
  await during('Starting', async () => vi.advanceTimersByTime(900));
  process.stderr.isTTY = false;
  await during('Starting', async () => vi.advanceTimersByTime(9000));
  expect(shown).toBe('');
});
