import { type CanzlogServiceService, Filter } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { pageSizeOf } from '../../lib/contracts/limits.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import type { ConsoleFilters } from './console-filters.ts';
import { matcherOf } from './filter.ts';
import type { ConsoleLog } from './log.ts';

export function canzlogHandlers(
  log: ConsoleLog,
  filters: ConsoleFilters,
): Handlers<typeof CanzlogServiceService> {
  return {
    search({ filter = Filter.create(), pageSize, fromSequence, backward }, { principal, signal }) {
      const matches = matcherOf(principal, filter, filters);
      return log.search(
        { matches, since: filter.sinceTime, size: pageSizeOf(pageSize), fromSequence, backward },
        signal,
      );
    },
    async *follow({ filter = Filter.create(), afterSequence }, { principal, signal }) {
      for await (const records of log.follow(matcherOf(principal, filter, filters), afterSequence, signal))
        yield { records };
    },
  };
}
