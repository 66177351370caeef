/** Carries out a user's order exactly once, however often it is sent and whatever changes meanwhile. */
import type { z } from 'zod';
import type { Principal } from '../../../../lib/platform/auth/principal.ts';
import { hasReason, Refusal } from '../../../../lib/platform/refusal.ts';
import { requestKey } from '../../../../lib/platform/store/request-key.ts';
import { backoffMs, pause } from '../../../../lib/platform/waiting.ts';
import type { FlowStore } from '../store/store.ts';

const triesMax = 15;

export interface Order {
  readonly principal: Principal;
  readonly requestId: string;
}

/**
 * `attempt` reads, decides, and commits with the request key and its answer as JSON. It gives what the commit gave:
 * undefined if something that it read has changed, whereupon it is made again.
 */
export async function once<Answer>(
  store: FlowStore,
  { principal, requestId }: Order,
  operation: string,
  answer: z.ZodType<Answer>,
  attempt: (request: string) => Promise<string | undefined>,
): Promise<Answer> {
  const request = requestKey(principal, `flow ${operation}`, requestId);
  for (let tries = 0; tries < triesMax; await pause(backoffMs(tries++) / 5)) {
    const text =
      (await store.recall(request)) ??
      (await attempt(request).catch((error: unknown) => {
        if (hasReason(error, 'FLOW_REPLACED')) return undefined;
        throw error;
      }));
    if (text !== undefined) return answer.parse(JSON.parse(text));
  }
  throw new Refusal('ABORTED', 'The flow or its run keeps changing, so nothing was done. Try again.');
}
