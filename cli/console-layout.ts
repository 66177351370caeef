import { type ConsoleMessage, Level, MessageKind } from '../lib/contracts/gen/opsframe/console/v1/message.ts';
import { localTime, printable } from './terminal.ts';

const textColumns = 71;
const indent = ' '.repeat(8);

/** `BG 0000 text`, or `BG-0000 text` for a prompt. What an operator typed stands by itself, with their name. */
export function bareLines(message: ConsoleMessage): string[] {
  const lines = message.lines.map(printable);
  const replyId = String(message.replyId).padStart(4, '0');
  if (message.kind === MessageKind.COMMAND || message.kind === MessageKind.REPLY) {
    const id = message.kind === MessageKind.REPLY ? `${replyId} ` : '';
    return lines.map((line) => `${`${id}${line}`.trimEnd()}  (${printable(message.operator)})`);
  }

  const mark = message.kind === MessageKind.PROMPT ? '-' : ' ';
  const prefix = `${message.partition}${mark}${replyId} `;
  const continuation = message.kind === MessageKind.RESPONSE ? prefix : indent;
  return lines.map((line, index) => `${index === 0 ? prefix : continuation}${line}`.trimEnd());
}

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
