/** Lines that the console itself says: alerts, and messages from one user to another. */

import { createHash } from 'node:crypto';
import { z } from 'zod';
import { depthMax } from '../../../lib/automation/actions/decide.ts';
import { inertDepth } from '../../../lib/automation/actions/rule-set.ts';
import { Level, MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { checkedUserName, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { checked } from '../../../lib/text/schemas.ts';
import { automationPrefix } from '../commands/owners.ts';
import { type LineParts, lineLengthMax } from '../lines.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';

type Parts = Pick<ConsoleParts, 'commandLine' | 'line'>;

/** Short enough for a request id. */
export function digestOf(id: string): string {
  return createHash('sha256').update(id).digest('base64url').slice(0, 27);
}

/** Says it once, however often it is asked with that id. */
export async function say(parts: Parts, id: string, text: string, fields: Partial<LineParts>): Promise<void> {
  const key = `said:${digestOf(id)}`;
  const line = parts.line({
    ...automationPrefix,
    kind: MessageKind.MESSAGE,
    ...fields,
    id: key,
    lines: [text],
  });
  await parts.commandLine.record(key, { lines: [line], returnCode: 0 }, true);
}

/** Actions see an alert, so that one can pass it on. */
export function alert(parts: Parts, id: string, text: string, depth = 1): Promise<void> {
  return say(parts, id, text, { level: Level.ERROR, depth, display: { highlight: true, hold: true } });
}

/** An action's notice quotes the message that set it off, so it is inert: no action looks at it. */
export async function tell(
  parts: Parts,
  principal: Principal,
  {
    requestId,
    text,
    user,
    depth = 0,
  }: { requestId: string; text: string; user: string; depth?: number | undefined },
  isInert = false,
): Promise<void> {
  checked(z.object({ text: z.string().max(lineLengthMax) }), { text }, 'The message');
  if (text.trim() === '') throw new Refusal('INVALID_ARGUMENT', 'The message is empty. Give its text.');
  const owner = user ? checkedUserName(user) : principal.name;
  if (owner !== principal.name) requireRight(principal, 'OPERATOR', 'to send a message to another user');
  await say(
    parts,
    requestKey(principal, 'tell', requestId),
    messages.told(principal.name, user && owner, text),
    {
      owner,
      recipient: user ? owner : undefined,
      depth: isInert ? inertDepth : Math.min(depth, depthMax) || undefined,
      display: { highlight: true },
    },
  );
}
