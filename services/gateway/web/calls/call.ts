import type { z } from 'zod';
import type { WebCalls } from '../../../../lib/contracts/web-calls.ts';
import type { CallOptions } from '../../../../lib/platform/rpc/client.ts';
import type { Gateway } from '../../gateway.ts';
import type { Visitor } from '../../visitors.ts';

export interface Context extends Gateway {
  readonly visitor: Visitor;
  readonly calling: CallOptions;
}

export type Calls<Names extends keyof WebCalls> = {
  readonly [K in Names]: (body: unknown, context: Context) => Promise<ReturnType<WebCalls[K]>>;
};

export function call<Request, Answer>(
  schema: z.ZodType<Request>,
  handle: (request: Request, context: Context) => Answer | Promise<Answer>,
): (body: unknown, context: Context) => Promise<Answer> {
  return async (body, context) => handle(schema.parse(body), context);
}
