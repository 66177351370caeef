import { firstMessages, messagesIn } from '../../lib/console-log/log-gaps.ts';
import {
  CanzlogServiceService,
  type Filter,
  type Record as LogRecord,
} from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { pageSizeMax } from '../../lib/contracts/limits.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { resuming } from '../../lib/platform/rpc/retry.ts';
import { patiently, retryOverRestart, type Session } from './session.ts';

/** Reads the log's past and then follows it, with no gap and no repeat between the two. */
export class LogReader {
  private readonly canzlog: Client<typeof CanzlogServiceService>;
  private readonly filter: Filter;
  private readonly context: number;
  private position = 0;

  constructor(session: Session, filter: Filter, context = 0) {
    this.canzlog = session.connect(CanzlogServiceService, 'canzlog');
    this.filter = filter;
    this.context = context;
  }

  /** Oldest first: every matching record, or the newest `count`. */
  async *past(count?: number): AsyncGenerator<LogRecord[]> {
    if (count === undefined) return yield* this.pages(false, pageSizeMax);

    let newest: LogRecord[] = [];
    for await (const records of this.pages(true, Math.min(Math.max(count, 1), pageSizeMax))) {
      newest = [...newest, ...records.reverse()];
      if (messagesIn(newest) >= count) break;
    }
    yield firstMessages(newest, count).reverse();
  }

  async *newestFirst(count = Number.POSITIVE_INFINITY): AsyncGenerator<LogRecord[]> {
    let left = count;
    for await (const records of this.pages(true, Math.min(Math.max(count, 1), pageSizeMax))) {
      yield firstMessages(records.reverse(), left);
      left -= messagesIn(records);
      if (left <= 0) return;
    }
  }

  async *follow(signal?: AbortSignal): AsyncGenerator<LogRecord[]> {
    const open = () => this.canzlog.follow({ filter: this.filter, afterSequence: this.position }, { signal });
    for await (const { records } of resuming(open, patiently(signal))) {
      this.position = records.at(-1)?.sequence ?? this.position;
      yield records;
    }
  }

  private async *pages(backward: boolean, pageSize: number): AsyncGenerator<LogRecord[]> {
    let fromSequence = 0;
    do {
      const page = await this.canzlog.search(
        { filter: this.filter, pageSize, fromSequence, backward, context: this.context },
        retryOverRestart,
      );
      if (fromSequence === 0) this.position = page.lastSequence;
      this.position = Math.max(this.position, page.records.at(-1)?.sequence ?? 0);
      yield page.records;
      fromSequence = page.nextSequence;
    } while (fromSequence > 0);
  }
}
