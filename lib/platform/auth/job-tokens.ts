import { createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { traceRecord } from '../trace-record.ts';

const jobRun = z.object({
  number: z.number(),
  run: z.number(),
  name: z.string(),
  owner: z.string(),
  trace: traceRecord.optional(),
});

export type JobRun = z.infer<typeof jobRun>;

/**
 * A job token proves that the spool gave a run to its bearer, so that a partition cannot speak for other
 * jobs. There is one for every run, so it is a keyed hash, which costs a fiftieth of a signature.
 * Partitions never hold the key.
 */
export class JobTokens {
  /** The first seals new tokens. */
  keys: readonly Buffer[];

  constructor(keys: readonly Buffer[]) {
    this.keys = keys;
  }

  issue(run: JobRun): string {
    const body = Buffer.from(JSON.stringify(run)).toString('base64url');
    const [key] = this.keys;
    if (!key) throw new Error('there is no key for job tokens');
    return `${body}.${sealOf(body, key).toString('base64url')}`;
  }

  /** Undefined for a forged token. */
  read(token: string): JobRun | undefined {
    const [body = '', seal = ''] = token.split('.');
    const given = Buffer.from(seal, 'base64url');
    if (given.length !== sealBytes || !this.keys.some((key) => timingSafeEqual(given, sealOf(body, key))))
      return undefined;
    return jobRun.parse(JSON.parse(Buffer.from(body, 'base64url').toString()));
  }
}

const sealBytes = 32;

function sealOf(body: string, key: Buffer): Buffer {
  return createHmac('sha256', key).update(body).digest();
}
