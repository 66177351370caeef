import {
  CountBy,
  type CountResponse,
  type Gap,
} from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Where } from '../archive/parquet.ts';
import type { Canzlog } from '../canzlog.ts';
import type { Query } from './query.ts';

const keysMax = 1_000_000;
const gapsMax = 100;

interface Key {
  readonly sql: string;
  of(message: ConsoleMessage): string;
  /** The key is the number of such spans since 1970. */
  readonly spanMs?: number;
}

function timeKey(spanMs: number): Key {
  return {
    sql: `epoch_ms("time") // ${spanMs}`,
    of: ({ time }) => String(Math.floor(Number(time) / spanMs)),
    spanMs,
  };
}

const byMessage: Key = { sql: 'message_id', of: ({ messageId }) => messageId };
const keys: Partial<Record<CountBy, Key>> = {
  [CountBy.JOB]: { sql: 'job_name', of: ({ jobName }) => jobName },
  [CountBy.PARTITION]: { sql: '"partition"', of: ({ partition }) => partition },
  [CountBy.MINUTE]: timeKey(60_000),
  [CountBy.HOUR]: timeKey(3_600_000),
  [CountBy.DAY]: timeKey(86_400_000),
};

export async function countRecords(
  { log, archive }: Canzlog,
  query: Query,
  by: CountBy,
  countsMax: number,
  signal: AbortSignal,
): Promise<CountResponse> {
  const { sql, of, spanMs } = keys[by] ?? byMessage;
  const tally = new Map<string, number>();
  const gaps: Gap[] = [];
  let total = 0;
  const add = (key: string, count: number): void => {
    total += count;
    if (tally.set(key, (tally.get(key) ?? 0) + count).size > keysMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `There are over ${keysMax} different values. Count a shorter time.`,
      );
  };
  const summarize = async (path: string, where: Where): Promise<void> => {
    for (const [key, count] of await archive.parquet.counts(path, where, sql, signal)) add(key, count);
  };

  const all = { low: 1, high: Number.MAX_SAFE_INTEGER, backward: false, wanted: Number.MAX_SAFE_INTEGER };
  for await (const { records } of log.walk({
    query,
    ...all,
    signal,
    summarize: query.isExact ? summarize : undefined,
  })) {
    for (const { message, gap } of records) {
      if (message) add(of(message), 1);
      if (gap && gaps.length < gapsMax) gaps.push(gap);
    }
  }

  const counts = [...tally]
    .sort(([oneKey, one], [otherKey, other]) => other - one || (oneKey < otherKey ? -1 : 1))
    .slice(0, countsMax)
    .map(([key, count]) => ({
      key: spanMs ? new Date(Number(key) * spanMs).toISOString().replace('.000', '') : key,
      count,
    }));
  return {
    counts: spanMs ? counts.sort((one, other) => (one.key < other.key ? -1 : 1)) : counts,
    total,
    gaps,
  };
}
