import type { Filter } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { mayAccess, type Principal } from '../../lib/platform/auth/principal.ts';
import { nameMatches } from '../../lib/text/generic-names.ts';

export type Matcher = (message: ConsoleMessage) => boolean;

/** Accepts the messages that the caller may see and the filter asks for. */
export function matcherOf(principal: Principal, filter: Filter): Matcher {
  const { jobNumber, sinceTime, untilTime } = filter;
  const jobName = filter.jobName.toUpperCase();
  const partition = filter.partition.toUpperCase();
  const messageId = filter.messageId.toUpperCase();
  const text = filter.text.toLowerCase();

  return (message) =>
    mayAccess(principal, message.owner) &&
    (!jobName || (message.jobName !== '' && nameMatches(jobName, message.jobName))) &&
    (!jobNumber || jobNumber === message.jobNumber) &&
    (!partition || partition === message.partition) &&
    (!messageId || messageId === message.messageId) &&
    (!sinceTime || !message.time || message.time >= sinceTime) &&
    (!untilTime || !message.time || message.time <= untilTime) &&
    (!text || message.lines.some((line) => line.toLowerCase().includes(text)));
}
