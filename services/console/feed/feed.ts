/** Lines of other systems. They have the partition EXT and no job, whatever their text says. */
import { fedPartition } from '../../../lib/automation/message.ts';
import { type Level, MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { ConsoleParts } from '../parts.ts';

type Parts = Pick<ConsoleParts, 'line' | 'publish'>;

export const fedLinesMax = 1000;
export const originPattern = /^[\w.:-]{1,64}$/;

export interface Fed {
  readonly origin: string;
  readonly text: string;
  readonly level?: Level;
}

export async function feed(parts: Parts, key: string, lines: readonly Fed[]): Promise<void> {
  if (lines.length > fedLinesMax)
    throw new Refusal('INVALID_ARGUMENT', `One call feeds at most ${fedLinesMax} lines.`);
  if (!lines.every(({ origin }) => originPattern.test(origin)))
    throw new Refusal('INVALID_ARGUMENT', 'An origin has 1 to 64 letters, digits and . : _ - signs.');
  await parts.publish(
    lines.map(({ origin, text, level }, index) =>
      parts.line({
        id: `${key}:${index}`,
        kind: MessageKind.MESSAGE,
        partition: fedPartition,
        replyId: 0,
        lines: [text],
        level,
        origin,
      }),
    ),
  );
}
