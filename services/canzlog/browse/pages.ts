// Pages go by sequence number, so that any page size gives the same records.

import { firstMessages, messagesIn } from '../../../lib/console-log/log-gaps.ts';
import type {
  Record as LogRecord,
  SearchResponse,
} from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleLog } from './log.ts';
import type { Query } from './query.ts';

/** Keeps a page or a batch under gRPC's 4 MiB, even if each character takes three bytes. */
const pageLengthMax = 1024 * 1024;
/** Then the page is given as it is, however short. */
const searchMsMax = 10_000;

export interface Paging {
  readonly size: number;
  readonly fromSequence: number;
  readonly backward: boolean;
}

function lengthOf({ message, before, after }: LogRecord): number {
  const own = message?.lines.reduce((sum, line) => sum + line.length, 200) ?? 200;
  return [...before, ...after].reduce((sum, each) => sum + lengthOf(each), own);
}

/** The first of the records that fit a page: always one, if there is one. */
export function fitting(
  records: readonly LogRecord[],
  size = records.length,
  lengthMax = pageLengthMax,
): LogRecord[] {
  let length = 0;
  return records.slice(0, size).filter((record, index) => {
    length += lengthOf(record);
    return index === 0 || length <= lengthMax;
  });
}

/** `around` adds a record's context. */
export async function searchPage(
  log: ConsoleLog,
  query: Query,
  { size, fromSequence, backward }: Paging,
  signal: AbortSignal,
  around?: (record: LogRecord) => Promise<LogRecord>,
): Promise<SearchResponse> {
  const bounds = await log.bounds();
  const lastSequence = Math.max(bounds.extent.last, bounds.archived);
  const low = backward ? 1 : fromSequence + 1;
  const high = backward && fromSequence > 0 ? Math.min(lastSequence, fromSequence - 1) : lastSequence;
  const startedAt = performance.now();

  let found: LogRecord[] = [];
  let reached = 0;
  for await (const stretch of log.walk({ query, low, high, backward, wanted: size, signal }, bounds)) {
    found = found.concat(stretch.records);
    if (
      messagesIn(found) < size &&
      fitting(found).length === found.length &&
      performance.now() - startedAt < searchMsMax
    )
      continue;
    reached = stretch.reached === (backward ? low : high) ? 0 : stretch.reached;
    break;
  }

  const page = fitting(firstMessages(found, size));
  const records = around ? fitting(await Promise.all(page.map(around))) : page;
  const nextSequence = records.length < found.length ? (records.at(-1)?.sequence ?? 0) : reached;
  return { records: backward ? records.reverse() : records, nextSequence, lastSequence };
}

/** `everything` is what the caller may see. */
export function withContext(
  log: ConsoleLog,
  everything: Query,
  size: number,
  signal: AbortSignal,
): (record: LogRecord) => Promise<LogRecord> {
  return async (record) => {
    const side = async (backward: boolean): Promise<LogRecord[]> => {
      const { records } = await searchPage(
        log,
        everything,
        { size, fromSequence: record.sequence, backward },
        signal,
      );
      const nearest = fitting(backward ? records.reverse() : records, size, pageLengthMax / 8);
      return backward ? nearest.reverse() : nearest;
    };
    return record.gap ? record : { ...record, before: await side(true), after: await side(false) };
  };
}
