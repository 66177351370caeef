import {
  type ConsoleMessage,
  Display,
  Level,
  MessageKind,
} from '../contracts/gen/opsframe/console/v1/message.ts';
import { merged } from '../platform/merged.ts';
import type { Filter } from './filters/filter.ts';
import type { Seen } from './message.ts';

export function seenOf(message: ConsoleMessage): Seen {
  const { time, kind, level, lines } = message;
  return merged(message, {
    at: time?.getTime() ?? 0,
    kind: MessageKind[kind],
    level: Level[level],
    text: lines.join('\n'),
  });
}

/** The message as the filter shows it, or undefined if it hides it. */
export function filtered(filter: Filter, message: ConsoleMessage): ConsoleMessage | undefined {
  const display = filter(seenOf(message));
  if (!display) return undefined;
  return { ...message, display: Object.values(display).some(Boolean) ? Display.create(display) : undefined };
}
