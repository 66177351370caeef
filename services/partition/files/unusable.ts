// Faults that make one file unusable, and so harm only a program that opens it.

import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';

const codes = ['FAILED_PRECONDITION', 'PERMISSION_DENIED', 'INVALID_ARGUMENT'] as const;

export function unusable(cause: string): Refusal {
  return new Refusal('FAILED_PRECONDITION', `${cause}.`);
}

export function isUnusable(error: unknown): boolean {
  return codes.some((code) => isRefusal(error, code));
}
