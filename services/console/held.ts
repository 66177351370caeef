/** The lines that stay in view until an operator releases them. The reader of messages adds them. */
import { maySeeLine } from '../../lib/contracts/console-lines.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { filtered } from '../../lib/contracts/seen.ts';
import { type Principal, requireRight } from '../../lib/platform/auth/principal.ts';
import type { Desk } from './desk.ts';

/** Oldest first. */
export async function listHeld(
  { around: { store }, inForce }: Desk,
  principal: Principal,
): Promise<ConsoleMessage[]> {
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
  desk: Desk,
  principal: Principal,
  choose: (held: ConsoleMessage[]) => ConsoleMessage[],
): Promise<ConsoleMessage[]> {
  requireRight(principal, 'OPERATOR', 'to release a held line');
  const { store } = desk.around;
  const chosen = choose(await listHeld(desk, principal));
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
