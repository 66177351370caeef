import { z } from 'zod';

/** A `Trace` as it is stored. */
export const traceRecord = z.object({ traceparent: z.string(), tracestate: z.string().optional() });
