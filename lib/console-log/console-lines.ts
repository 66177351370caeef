/** How console messages read, and who may read them. */

import { type ConsoleMessage, Level, MessageKind } from '../contracts/gen/opsframe/console/v1/message.ts';
import { mayAccess, type Principal } from '../platform/auth/principal.ts';
import { inScope } from '../platform/auth/scope.ts';

const indent = ' '.repeat(8);

/** `BG 0000 text`, or `BG-0000 text` for a prompt. What an operator typed stands by itself, with their name. */
export function bareLines(message: ConsoleMessage): string[] {
  const { lines, kind, origin } = message;
  const replyId = String(message.replyId).padStart(4, '0');
  if (origin) return lines.map((line) => `${message.partition} ${origin} ${line}`.trimEnd());
  if (kind === MessageKind.COMMAND || kind === MessageKind.REPLY) {
    const id = kind === MessageKind.REPLY ? `${replyId} ` : '';
    return lines.map((line) => `${`${id}${line}`.trimEnd()}  (${message.operator})`);
  }

  const prefix = `${message.partition}${kind === MessageKind.PROMPT ? '-' : ' '}${replyId} `;
  const continuation = kind === MessageKind.RESPONSE ? prefix : indent;
  return lines.map((line, index) => `${index === 0 ? prefix : continuation}${line}`.trimEnd());
}

/** Whatever their partitions, users see what they typed, its answers, and what is said to them. */
export function maySeeLine(
  principal: Principal,
  {
    owner = '',
    partition,
    jobName,
    recipient,
  }: {
    owner?: string | undefined;
    partition: string;
    jobName?: string | undefined;
    recipient?: string | undefined;
  },
): boolean {
  if (!mayAccess(principal, owner)) return false;
  return (
    inScope(principal, 'partitions', partition) ||
    (owner === principal.name && (!jobName || recipient === owner))
  );
}

/** As a filter names it, for a message to which none gave a colour. */
export function usualColour({ kind, level }: ConsoleMessage): string {
  if (kind === MessageKind.COMMAND || kind === MessageKind.REPLY) return 'TUR';
  if (level === Level.ERROR) return 'RED';
  return level === Level.ACTION || level === Level.WARNING ? 'YEL' : '';
}
