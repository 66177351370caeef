import { type CanzlogServiceService, Filter } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import {
  Monitoring,
  type StatisticsServiceService,
} from '../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { chunkBytesMax, pageSizeDefault, pageSizeMax, pageSizeOf } from '../../lib/contracts/limits.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../lib/platform/store/request-key.ts';
import { wakings } from '../../lib/platform/waiting.ts';
import { countRecords } from './browse/counts.ts';
import { fitting, searchPage, withContext } from './browse/pages.ts';
import { queryOf } from './browse/query.ts';
import type { Canzlog } from './canzlog.ts';
import { Printing } from './print/print.ts';
import { statusOf } from './space/status.ts';

const contextMax = 20;
const matchesWithContextMax = 50;
const countsMax = 10_000;
const repeatMs = 60_000;

export function canzlogHandlers(canzlog: Canzlog): Handlers<typeof CanzlogServiceService> {
  const { log } = canzlog;
  return {
    async search(
      { filter = Filter.create(), pageSize, fromSequence, backward, context },
      { principal, signal },
    ) {
      if (context && context > contextMax)
        throw new Refusal('INVALID_ARGUMENT', `The context is at most ${contextMax} records.`);
      const size = Math.min(pageSizeOf(pageSize), context ? matchesWithContextMax : pageSizeMax);
      const everything = (): ReturnType<typeof queryOf> =>
        queryOf(canzlog, principal, [Filter.create({ view: filter.view, filterName: filter.filterName })]);
      const around = context ? withContext(log, everything(), context, signal) : undefined;
      return searchPage(
        log,
        queryOf(canzlog, principal, [filter]),
        { size, fromSequence, backward },
        signal,
        around,
      );
    },

    async *follow({ filter = Filter.create(), afterSequence }, { principal, signal }) {
      for await (const records of log.follow(queryOf(canzlog, principal, [filter]), afterSequence, signal)) {
        while (records.length > 0) yield { records: records.splice(0, fitting(records).length) };
      }
    },

    async count({ filter = Filter.create(), by, countsMax: wanted }, { principal, signal }) {
      return countRecords(
        canzlog,
        queryOf(canzlog, principal, [filter]),
        by,
        Math.min(wanted || pageSizeDefault, countsMax),
        signal,
      );
    },

    async *print({ requestId, operands, filter, fromSequence }, { principal, signal }) {
      const printing = new Printing(canzlog, principal, operands, filter);
      const empty = Buffer.alloc(0);
      if (printing.destination)
        return yield {
          data: empty,
          summary: await printing.storeIn(printing.destination, requestId, fromSequence, signal),
        };

      for await (const bytes of printing.text(fromSequence, signal)) {
        for (let start = 0; start < bytes.length; start += chunkBytesMax)
          yield { data: bytes.subarray(start, start + chunkBytesMax), summary: '' };
      }
      yield { data: empty, summary: printing.summary };
    },

    getStatus: () => statusOf(canzlog),
  };
}

export function statisticsHandlers({
  statistics,
  style,
  notifications,
}: Canzlog): Handlers<typeof StatisticsServiceService> {
  return {
    async *listStatistics() {
      const all = await statistics.list();
      while (all.length > 0) yield { statistics: all.splice(0, pageSizeMax) };
    },

    async *watchMonitoring(_request, { signal }) {
      for await (const _ of wakings((wake) => notifications.listen(['style'], wake), repeatMs, signal)) {
        await style.refresh();
        const { stats } = style.statements;
        yield { monitoring: stats === 'OFF' ? Monitoring.UNSPECIFIED : Monitoring[stats] };
      }
    },

    async recordCommands({ requestId, statistics: given }, { principal }) {
      if (given.length > pageSizeMax)
        throw new Refusal('INVALID_ARGUMENT', `One call records at most ${pageSizeMax} commands.`);
      await statistics.record(
        requestKey(principal, 'record', requestId),
        given.map((each) => ({ ...each, task: principal.name })),
      );
      return {};
    },
  };
}
