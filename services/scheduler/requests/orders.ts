// A user's order is carried out once, however often it is sent.
import type { z } from 'zod';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { EngineParts } from '../initiation/engine.ts';
import type { Caller } from './access.ts';
import type { Read, Revision } from './revision.ts';
import { settle } from './timetable.ts';

const attemptsMax = 50;

export interface Order extends Caller {
  readonly requestId: string;
  readonly validateOnly?: boolean | undefined;
  /** For a new request: even a finished one of that name is in the way. */
  readonly createOnly?: boolean | undefined;
  /** For a skip or a delay: when the caller takes the next run to be due. */
  readonly nextAt?: number | undefined;
}

interface Proposal<Answer> {
  readonly revisions: Revision[];
  readonly guards?: Read[];
  readonly answer: Answer;
}

/** Stores what `propose` works out, all or nothing. If another change comes between, it is proposed again. */
export async function commit<Answer>(
  { requests }: EngineParts,
  order: Order,
  operation: string,
  schema: z.ZodType<Answer>,
  propose: () => Promise<Proposal<Answer>>,
): Promise<Answer> {
  const request = requestKey(order.principal, operation, order.requestId);

  for (let attempt = 0; attempt < attemptsMax; attempt++) {
    const earlier = order.validateOnly ? undefined : await requests.recall(request);
    if (earlier !== undefined) return schema.parse(JSON.parse(earlier));

    const proposal = await propose().catch(async (error: unknown) => {
      // An earlier attempt that was slow may have just made the very change that this one is refused for.
      if (order.validateOnly || (await requests.recall(request)) === undefined) throw error;
    });
    if (!proposal) continue;
    const { revisions, guards = [], answer } = proposal;
    for (const { record, now, site } of revisions) settle(record, now, site);
    if (order.validateOnly) return answer;

    const stored = await requests.commitAll(request, revisions, guards, JSON.stringify(schema.parse(answer)));
    if (stored !== undefined) return schema.parse(JSON.parse(stored));
  }
  throw new Refusal('ABORTED', 'The requests kept changing meanwhile. Try again, or select fewer.');
}
