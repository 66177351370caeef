import type { Filter as ConsoleFilter } from '../../lib/automation/filters/filter.ts';
import { maySeeLine } from '../../lib/contracts/console-lines.ts';
import { type Filter, View } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { filtered } from '../../lib/contracts/seen.ts';
import type { Principal } from '../../lib/platform/auth/principal.ts';
import { nameMatches } from '../../lib/text/generic-names.ts';
import type { ConsoleFilters } from './console-filters.ts';

/** Gives a message as the caller is to see it, or undefined. */
export type Lens = (message: ConsoleMessage) => ConsoleMessage | undefined;

/** Asked again for each batch, so that a stream follows a change of its console filter. */
export type Matcher = () => Promise<Lens>;

function testOf(principal: Principal, filter: Filter): (message: ConsoleMessage) => boolean {
  const { jobNumber, sinceTime, untilTime, routingCode, view } = filter;
  const jobName = filter.jobName.toUpperCase();
  const partition = filter.partition.toUpperCase();
  const messageId = filter.messageId.toUpperCase();
  const text = filter.text.toLowerCase();

  return (message) =>
    maySeeLine(principal, message) &&
    (!jobName || (message.jobName !== '' && nameMatches(jobName, message.jobName))) &&
    (!jobNumber || jobNumber === message.jobNumber) &&
    (!partition || partition === message.partition) &&
    (!messageId || messageId === message.messageId) &&
    (!routingCode || message.routingCodes.includes(routingCode)) &&
    (!view || !(message.display?.suppress || (view === View.CONSOLE && message.display?.delete))) &&
    (!sinceTime || !message.time || message.time >= sinceTime) &&
    (!untilTime || !message.time || message.time <= untilTime) &&
    (!text || message.lines.some((line) => line.toLowerCase().includes(text)));
}

/** Accepts the messages that the caller may see and the filter asks for. */
export function matcherOf(principal: Principal, filter: Filter, filters: ConsoleFilters): Matcher {
  const passes = testOf(principal, filter);
  const names = [principal.scope?.filter, filter.filterName?.toUpperCase()].flatMap((name) => name || []);
  const through = (message: ConsoleMessage | undefined, each: ConsoleFilter): ConsoleMessage | undefined =>
    message && filtered(each, message);

  return async () => {
    const chain = await Promise.all(names.map((name) => filters.get(name)));
    return (message) => (passes(message) ? chain.reduce(through, message) : undefined);
  };
}
