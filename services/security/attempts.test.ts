import { expect, test } from 'vitest';
import { Refusal } from '../../lib/platform/refusal.ts';
import { Attempts } from './attempts.ts';

test.each([
  [99, 'UNAUTHENTICATED', 'here', 0, 'in'],
  [100, 'UNAUTHENTICATED', 'here', 59_999, 'RESOURCE_EXHAUSTED'],
  [100, 'UNAUTHENTICATED', 'here', 60_000, 'in'],
  [100, 'UNAUTHENTICATED', 'elsewhere', 0, 'in'],
  [100, 'UNAVAILABLE', 'here', 0, 'in'],
])(
  'after %i logins that were %s, a right one from %s %i ms later is %s',
  async (count, code, address, laterMs, expected) => {
    let now = 1e6;
    const attempts = new Attempts({ now: () => now });
    for (let made = 0; made < count; made++)
      await attempts.limited('here', () => Promise.reject(new Refusal(code, ''))).catch(() => {});
    now += laterMs;
    expect(await attempts.limited(address, async () => 'in').catch((error) => error.code)).toBe(expected);
  },
);
