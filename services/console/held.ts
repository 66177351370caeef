/** The lines that stay in view until an operator releases them. The reader of messages adds them. */

import { filtered } from '../../lib/automation/console-message.ts';
import { maySeeLine } from '../../lib/console-log/console-lines.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type Principal, requireRight } from '../../lib/platform/auth/principal.ts';
import type { ConsoleParts } from './parts.ts';

type Parts = Pick<ConsoleParts, 'store' | 'inForce'>;

/** Oldest first. */
export async function listHeld({ store, inForce }: Parts, principal: Principal): Promise<ConsoleMessage[]> {
  const filter = inForce.filter(principal.scope?.filter);
  const ids = await store.run((redis) => redis.zrangebyscore(`${store.prefix}held:order`, '-inf', '+inf'));
  const texts = ids.length > 0 ? await store.run((redis) => redis.hmget(`${store.prefix}held`, ...ids)) : [];
  return texts
    .flatMap((text) =>
      text ? (filtered(filter, ConsoleMessage.decode(Buffer.from(text, 'base64'))) ?? []) : [],
    )
    .filter((message) => message.display?.hold && maySeeLine(principal, message));
}

/** Gives those that were held. */
export async function releaseHeld(
  parts: Parts,
  principal: Principal,
  choose: (held: ConsoleMessage[]) => ConsoleMessage[],
): Promise<ConsoleMessage[]> {
  requireRight(principal, 'OPERATOR', 'to release a held line');
  const { store } = parts;
  const chosen = choose(await listHeld(parts, principal));
  const ids = chosen.map(({ id }) => id);
  if (ids.length > 0) {
    await store.run((redis) =>
      Promise.all([
        redis.hdel(`${store.prefix}held`, ...ids),
        redis.zrem(`${store.prefix}held:order`, ...ids),
      ]),
    );
  }
  return chosen;
}
