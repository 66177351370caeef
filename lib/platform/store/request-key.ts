import { createHash, randomUUID } from 'node:crypto';
import { requestIdLengthMax } from '../../contracts/limits.ts';
import type { Principal } from '../auth/principal.ts';
import { Refusal } from '../refusal.ts';

/**
 * The key, without the prefix, under which a script recalls and remembers a request's answer. A request
 * with no id gets a random one, because the Redis client may itself send a script twice.
 */
export function requestKey(principal: Principal, operation: string, requestId: string): string {
  if (requestId.length > requestIdLengthMax) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `The request id is over ${requestIdLengthMax} characters. Use a UUID.`,
    );
  }
  const identity = `${principal.name}\n${operation}\n${requestId || randomUUID()}`;
  return `request:${createHash('sha256').update(identity).digest('base64url').slice(0, 27)}`;
}
