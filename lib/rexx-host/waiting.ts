import { Refusal } from '../platform/refusal.ts';
import { pause } from '../platform/waiting.ts';
import type { HostFunction } from '../rexx/index.ts';

const secondsMax = 7 * 86_400;

export function millisecondsOf(seconds: string | undefined): number {
  const count = seconds?.trim() ? Number(seconds) : Number.NaN;
  if (count >= 0 && count <= secondsMax) return Math.ceil(count * 1000);
  throw new Refusal('INVALID_ARGUMENT', `Give a number of seconds, from 0 to ${secondsMax}.`);
}

export const wait: HostFunction = ([seconds], { signal }) =>
  pause(millisecondsOf(seconds), signal).then(() => 0);
