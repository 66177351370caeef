import { createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';

const jobRun = z.object({
  number: z.number(),
  run: z.number(),
  name: z.string(),
  owner: z.string(),
  trace: z.object({ traceparent: z.string(), tracestate: z.string().optional() }).optional(),
});

export type JobRun = z.infer<typeof jobRun>;

/**
 * A job token proves that the spool gave a run to its bearer, so that a partition cannot speak for other
 * jobs. There is one for every run, so it is a keyed hash, which costs a fiftieth of a signature.
 * Partitions never hold the key.
 */
export class JobTokens {
  private readonly key: Buffer;

  constructor(key: Buffer) {
    this.key = key;
  }

  issue(run: JobRun): string {
    const body = Buffer.from(JSON.stringify(run)).toString('base64url');
    return `${body}.${this.seal(body).toString('base64url')}`;
  }

  /** Undefined for a forged token. */
  read(token: string): JobRun | undefined {
    const [body = '', seal = ''] = token.split('.');
    const given = Buffer.from(seal, 'base64url');
    const expected = this.seal(body);
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
    return jobRun.parse(JSON.parse(Buffer.from(body, 'base64url').toString()));
  }

  private seal(body: string): Buffer {
    return createHmac('sha256', this.key).update(body).digest();
  }
}
