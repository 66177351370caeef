import { bareLines } from '../../lib/console-log/console-lines.ts';
import {
  type ConsoleMessage,
  Level,
  MessageKind,
} from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { localTime } from '../../lib/terminal/output.ts';

const textColumns = 71;

/** With the time at the right edge of an 80-column screen. */
export function consoleLines(message: ConsoleMessage): string[] {
  const clock = localTime(message.time).slice(-8);
  return bareLines(message).map((line) => `${line.padEnd(textColumns)} ${clock}`);
}

/** With the date and time in front, since a log spans days. */
export function logLines(message: ConsoleMessage): string[] {
  return bareLines(message).map((line) => `${localTime(message.time)} ${line}`);
}

export function messageJson(message: ConsoleMessage): object {
  return { ...message, kind: MessageKind[message.kind], level: Level[message.level] };
}
