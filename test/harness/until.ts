import { setTimeout as delay } from 'node:timers/promises';

/** Polls until the condition gives something truthy, and returns that. An error counts as "not yet". */
export async function until<T>(
  condition: () => T | Promise<T>,
  what = String(condition),
  timeoutMs = 60_000,
  pollMs = 25,
): Promise<NonNullable<Exclude<T, false>>> {
  const deadline = performance.now() + timeoutMs;
  let cause: unknown;

  for (; performance.now() < deadline; await delay(pollMs)) {
    try {
      const value = await condition();
      if (value) return value as NonNullable<Exclude<T, false>>;
      cause = undefined;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`waited ${timeoutMs} ms in vain for ${what}`, { cause });
}
