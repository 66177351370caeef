import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { checkedName } from '../../../lib/request/definition.ts';
import type { EngineParts } from '../initiation/engine.ts';
import type { SiteDefinitions } from '../site.ts';
import { type Caller, namedUser, ownerFor } from './access.ts';
import { historyIdOf, keyOf, keyOfRecord, type RequestRecord, type RunRecord } from './records.ts';
import { checkedPattern, noSuchRequest, select } from './selection.ts';
import { isFinished, nextDueAt, zoneOf } from './timetable.ts';
import { timesOf, type View, viewOf } from './views.ts';

export const futureRunsMax = 999;
/** Keeps a page under gRPC's 4 MiB: it stops once past this, and one request is at most a deck of 1 MiB. */
const pageBytesMax = 2 * 1024 * 1024;

export interface Query extends Caller {
  readonly pattern: string;
  /** `*` for the requests that name no system. */
  readonly system?: string | undefined;
  readonly pick?: 'LAST' | 'NEXT' | undefined;
  readonly size: number;
  readonly cursor?: string;
  readonly withDecks?: boolean;
}

export interface FutureRun {
  readonly owner: string;
  readonly name: string;
  readonly time: number;
  readonly zone: string;
  readonly delayed: boolean;
}

/** The request with the least is the one that ran last, or that runs next. */
function rankOf(record: RequestRecord, pick: 'LAST' | 'NEXT', site: SiteDefinitions): number | undefined {
  if (pick === 'NEXT') return record.held ? undefined : nextDueAt(record, site);
  const startedAt = (record.run ?? record.lastRun)?.startedAt;
  return startedAt && -startedAt;
}

export class Queries {
  private readonly parts: EngineParts;

  constructor(parts: EngineParts) {
    this.parts = parts;
  }

  async view(record: RequestRecord): Promise<View> {
    return viewOf(record, await this.parts.siteFile.readyFor([record.definition.schedule]));
  }

  /** The cursor is empty at the end. */
  async query(query: Query): Promise<{ views: View[]; cursor: string }> {
    const { system, pick, size } = query;
    const views: View[] = [];
    let bytes = 0;
    let best: { record: RequestRecord; rank: number } | undefined;

    for await (const record of this.records(query, query.pattern, query.cursor)) {
      if (system !== undefined && system !== (record.definition.options.sysname ?? '*')) continue;
      if (pick) {
        const rank = rankOf(record, pick, this.parts.siteFile.current);
        if (rank !== undefined && (!best || rank < best.rank)) best = { record, rank };
        continue;
      }

      const last = views.at(-1);
      if (last && (views.length >= size || bytes > pageBytesMax))
        return { views, cursor: keyOfRecord(last.record) };
      const { work } = record.definition;
      if (query.withDecks && work.kind === 'deck')
        work.text = await this.parts.requests.deck(keyOfRecord(record));
      bytes += 600 + Buffer.byteLength(JSON.stringify(work));
      views.push(await this.view(record));
    }
    return { views: best ? [await this.view(best.record)] : views, cursor: '' };
  }

  /** The earliest runs in the span, by time. `span` is asked for each request, because days depend on its zone. */
  async when(
    caller: Caller,
    pattern: string,
    count: number,
    span: (zone: string) => { from: number; until: number },
  ): Promise<FutureRun[]> {
    let runs: FutureRun[] = [];
    let found = false;
    for await (const record of this.records(caller, pattern)) {
      const site = await this.parts.siteFile.readyFor([record.definition.schedule]);
      const zone = zoneOf(record, site);
      const { from, until } = span(zone);
      // Once the list is full, only earlier runs matter.
      const times = timesOf(record, site, from, Math.min(until, runs[count - 1]?.time ?? until), count);
      if (times.length > 0) {
        runs.push(
          ...times.map((time) => ({
            owner: record.owner,
            name: record.definition.name,
            time,
            zone,
            delayed: time === record.delayed?.dueAt,
          })),
        );
        runs = runs.sort((one, other) => one.time - other.time).slice(0, count);
      }
      found = true;
    }
    if (!found) throw noSuchRequest(caller.user ?? caller.principal.name, checkedPattern(pattern));
    return runs;
  }

  /** Newest first, with the run in progress. */
  async history(caller: Caller, given: string): Promise<{ runs: RunRecord[]; zone: string }> {
    const { requests, security, siteFile } = this.parts;
    const owner = await ownerFor(security, caller);
    const name = checkedName(given, 'a request name');
    for await (const [found] of select(requests, owner, name)) {
      if (!found) break;
      const { run } = found.record;
      return {
        runs: [...(run ? [run] : []), ...(await requests.history(historyIdOf(found.record)))].sort(
          (one, other) => other.slotAt - one.slotAt,
        ),
        zone: zoneOf(found.record, siteFile.current),
      };
    }
    throw noSuchRequest(owner, name);
  }

  /** The requests that can still run and come AFTER one of `names`. The caller has been checked by the change that gave the names. */
  async dependents(caller: Caller, names: readonly string[]): Promise<string[]> {
    const { requests } = this.parts;
    const keys = await Promise.all(names.map((name) => requests.dependents(keyOf(namedUser(caller), name))));
    return (await requests.loadAll([...new Set(keys.flat())]))
      .filter(({ record }) => !isFinished(record) && !names.includes(record.definition.name))
      .map(({ record }) => record.definition.name)
      .sort();
  }

  private async *records(caller: Caller, pattern: string, after = ''): AsyncGenerator<RequestRecord> {
    if (caller.user === '*') requireRight(caller.principal, 'NOPASS', "to see everyone's requests");
    const owner = caller.user === '*' ? '*' : await ownerFor(this.parts.security, caller);
    for await (const page of select(this.parts.requests, owner, checkedPattern(pattern), after)) {
      yield* page.map(({ record }) => record);
    }
  }
}
