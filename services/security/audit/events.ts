/** What is audited also goes through an outbox to NATS. Signing on never waits for NATS. */
import { z } from 'zod';
import { SecurityEvent, SecurityEventType } from '../../../lib/contracts/gen/opsframe/security/v1/events.ts';
import { securityStream, securitySubject } from '../../../lib/contracts/subjects.ts';
import type { Bus } from '../../../lib/platform/bus/bus.ts';
import type { Outgoing } from '../../../lib/platform/bus/publisher.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';

const facts = z.object({
  type: z.enum([
    'SIGNED_ON',
    'SIGN_ON_REFUSED',
    'PASSWORD_LOCKED',
    'CALL_REFUSED',
    'USER_CREATED',
    'USER_ALTERED',
    'USER_DELETED',
    'KEY_CREATED',
    'KEY_REVOKED',
    'PROFILE_STORED',
    'PROFILE_DELETED',
    'SECRET_STORED',
    'SECRET_DELETED',
    'SECRET_GRANTED',
    'SECRET_USED',
  ]),
  actor: z.string().optional(),
  user: z.string().optional(),
  profile: z.string().optional(),
  keyId: z.string().optional(),
  address: z.string().optional(),
  interface: z.string().optional(),
  rpc: z.string().optional(),
  secret: z.string().optional(),
});

export type EventFacts = z.infer<typeof facts>;

export const eventRow = facts.extend({ at: z.number(), text: z.string() });

type Row = OutboxRow<z.infer<typeof eventRow>>;

function outgoing({ id, row: { type, at, ...rest } }: Row): Outgoing {
  const event = SecurityEvent.create({ ...rest, id, type: SecurityEventType[type], time: new Date(at) });
  return { id, subject: securitySubject(type), data: SecurityEvent.encode(event).finish() };
}

/** Gives a relay's delivery, which makes the stream before its first batch. */
export function eventDelivery(connect: () => Promise<Bus>, bytesMax: number): (rows: Row[]) => Promise<void> {
  let hasStream = false;
  return async (rows) => {
    const bus = await connect();
    if (!hasStream) await bus.ensureStream({ ...securityStream, bytesMax });
    hasStream = true;
    await bus.publish(rows.map(outgoing));
  };
}
