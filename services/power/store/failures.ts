/**
 * The failed runs, which scripts/failures.lua records.
 *
 *   failure:<id>, failures:last        a failure, and the last id
 *   failures, failures:of:<owner>      sorted sets of the open ones' ids
 *   failures:named:<owner>:<name>      the same for the jobs of one name
 *   failures:acknowledged              sorted set of the others' ids
 *   failures:kept                      list of the same ids, the latest to be acknowledged first
 */
import { z } from 'zod';
import type { Store } from '../../../lib/platform/store/store.ts';
import { jobRecord } from './records.ts';

const failureRecord = jobRecord
  .pick({ number: true, name: true, owner: true, class: true, outcome: true, reason: true })
  .extend({
    id: z.number(),
    at: z.number(),
    returnCode: z.number(),
    /** The first step that ended with that return code. */
    step: z.object({ index: z.number(), program: z.string() }).optional(),
    late: z.boolean().optional(),
    displaced: z.number().optional(),
    acknowledgedBy: z.string().optional(),
    acknowledgedAt: z.number().optional(),
    note: z.string().optional(),
  });
export type FailureRecord = z.infer<typeof failureRecord>;

export type FailureList = 'failures' | 'failures:acknowledged' | `failures:of:${string}`;

export class FailureStore {
  private readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  /** Up to `count` ids of a list, newest first. */
  async ids(list: FailureList, before: number | undefined, count: number): Promise<number[]> {
    const from = before === undefined ? '+inf' : `(${before}`;
    const ids = await this.store.run((redis) =>
      redis.zrevrangebyscore(this.store.prefix + list, from, '-inf', 'LIMIT', 0, count),
    );
    return ids.map(Number);
  }

  load(ids: readonly number[]): Promise<FailureRecord[]> {
    return this.store.loadAll(
      ids.map((id) => `failure:${id}`),
      failureRecord,
    );
  }
}
