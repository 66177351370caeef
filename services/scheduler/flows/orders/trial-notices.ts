/** Tries destinations at once, outside the outbox. */
import { randomUUID } from 'node:crypto';
import { mailPattern } from '../../../../lib/flow/checks.ts';
import { type Principal, requireRight } from '../../../../lib/platform/auth/principal.ts';
import { messageOf, Refusal } from '../../../../lib/platform/refusal.ts';
import { deliver } from '../outboxes/deliveries.ts';
import type { FlowParts } from '../parts.ts';
import { findFlow } from './names.ts';
import { faultOfWebhook } from './site-checks.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'power' | 'delegateOf' | 'webUrl' | 'clock'>;

export async function tryDestinations(
  parts: Parts,
  principal: Principal,
  given: { flow: string; mail: string; webhook: string },
): Promise<{ destination: string; fault: string }[]> {
  requireRight(principal, 'SUBMIT', 'to send a trial notice');
  if (given.mail && !mailPattern.test(given.mail))
    throw new Refusal('INVALID_ARGUMENT', 'Give one address, such as ops@example.com.', { field: 'mail' });
  const found = given.flow ? await findFlow(parts.store, principal, given.flow) : undefined;
  const named = (['mail', 'webhook'] as const)
    .filter((kind) => given[kind])
    .map((kind) => ({ kind, address: given[kind] }));
  const destinations =
    found && named.length === 0
      ? (await parts.store.definition(found.key, found.record.digest)).destinations
      : named;
  if (destinations.length === 0)
    throw new Refusal(
      'INVALID_ARGUMENT',
      'There is nothing to try. Name a flow that has `notify`, a mail address or a webhook.',
    );

  const { owner = principal.name, name: flow = 'trial' } = found?.record ?? {};
  const notice = {
    on: 'test',
    at: parts.clock.now(),
    owner,
    flow,
    cause: `${principal.name} is trying this destination`,
  } as const;
  const distinct = new Map(
    destinations.map(({ kind, address }) => [`${kind} ${address}`, { kind, address }]),
  );
  return Promise.all(
    [...distinct].map(async ([destination, { kind, address }]) => {
      const unknown = kind === 'webhook' ? faultOfWebhook(parts.siteFile.latest, address) : undefined;
      const fault =
        unknown ??
        (await deliver(parts, { id: randomUUID(), kind, address, notice, failures: 0 }).then(
          () => '',
          messageOf,
        ));
      return { destination, fault };
    }),
  );
}
