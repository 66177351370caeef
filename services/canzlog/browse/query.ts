import { filtered } from '../../../lib/automation/console-message.ts';
import { maySeeLine } from '../../../lib/console-log/console-lines.ts';
import type { Filter } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { messageOfRow, type Row } from '../archive/rows.ts';
import type { Canzlog } from '../canzlog.ts';
import { allOf, type Condition, conditionsOf, equals } from './conditions.ts';
import { filtersOf, operandsOf, type Setting } from './syntax.ts';

const queryLengthMax = 4096;

/** Gives a row's message as the caller is to see it, or undefined. */
export type Lens = (row: Row) => ConsoleMessage | undefined;

export interface Query {
  readonly condition: Condition;
  readonly since: number;
  readonly until: number;
  /** The condition's SQL alone decides what the caller sees. */
  readonly isExact: boolean;
  /** Asked again for each batch, so that a stream follows a change of its console filter. */
  lens(): Promise<Lens>;
}

export function settingOf({ clock, site, style }: Canzlog): Setting {
  return { now: clock.now(), zone: site.zone, filters: style.statements.filters };
}

/** The messages that the caller may see and all the filters ask for. */
export function queryOf(canzlog: Canzlog, principal: Principal, given: readonly Filter[]): Query {
  if (given.some(({ query = '' }) => query.length > queryLengthMax))
    throw new Refusal('INVALID_ARGUMENT', `A query has at most ${queryLengthMax} characters.`);
  const filters = given.flatMap((filter) => [
    filter,
    ...(filter.query ? filtersOf(operandsOf(filter.query), settingOf(canzlog)) : []),
  ]);
  const own = hasRight(principal, 'OPERATOR') ? [] : [equals('owner', principal.name)];
  const condition = allOf([...own, ...filters.flatMap(conditionsOf)]);
  const names = [
    principal.scope?.filter,
    ...filters.map(({ filterName }) => filterName?.toUpperCase()),
  ].flatMap((name) => name || []);

  return {
    condition,
    since: Math.max(0, ...filters.map(({ sinceTime }) => sinceTime?.getTime() ?? 0)),
    until: Math.min(...filters.map(({ untilTime }) => untilTime?.getTime() ?? Number.POSITIVE_INFINITY)),
    isExact: names.length === 0 && !principal.scope?.partitions,
    async lens() {
      const chain = await Promise.all(names.map((name) => canzlog.consoleFilters.get(name)));
      return (row) => {
        const message = condition.test(row) ? messageOfRow(row) : undefined;
        if (!message || !maySeeLine(principal, message)) return undefined;
        return chain.reduce<ConsoleMessage | undefined>(
          (shown, filter) => shown && filtered(filter, shown),
          message,
        );
      };
    },
  };
}
