/** Sign-ons, refusals and changes go through an outbox to the console, and so to Canzlog. */
import { z } from 'zod';
import { type ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { securityRoutingCode } from '../../../lib/displays/audit-messages.ts';
import type { RefusedCall } from '../../../lib/platform/auth/refusal-reports.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Entrance } from '../profiles/entrances.ts';
import { scriptFiles } from '../users/script-loading.ts';
import type { EventFacts } from './events.ts';

export const auditRow = z.object({ at: z.number(), text: z.string(), warning: z.boolean() });

export async function deliverAudit(
  console: Client<typeof ConsoleServiceService>,
  rows: OutboxRow<z.infer<typeof auditRow>>[],
): Promise<void> {
  const drafts = rows.map(({ id, row }) =>
    Draft.create({
      id,
      time: new Date(row.at),
      partition: 'AR',
      replyId: 15,
      lines: [row.text],
      level: row.warning ? Level.WARNING : Level.INFORMATION,
      routingCodes: [securityRoutingCode],
      logOnly: !row.warning,
    }),
  );
  await console.write({ drafts }, { outageMsMax: 0 });
}

const placeOf = (entrance: Entrance): string => `THROUGH ${entrance.interface} FROM ${entrance.address}`;

export class Audit {
  private readonly note: Script<
    { text: string; warning: boolean; event: EventFacts; once?: string },
    boolean
  >;

  constructor(store: Store) {
    this.note = store.script(scriptFiles(new URL('./scripts/note.lua', import.meta.url)), z.boolean());
  }

  async signedOn(user: string, entrance: Entrance, keyId?: string): Promise<void> {
    const text = `OFA01I ${user} SIGNED ON WITH ${keyId ? `KEY ${keyId}` : 'A PASSWORD'} ${placeOf(entrance)}`;
    const event: EventFacts = { type: 'SIGNED_ON', user, keyId, ...entrance };
    await this.note({ text, warning: false, event, once: keyId && `${keyId} ${entrance.address}` });
  }

  /** `user` is missing if the credential is nobody's. `stranger` then stands for it in the log. */
  async turnedAway(
    user: string | undefined,
    entrance: Entrance,
    cause: string,
    stranger = 'AN UNKNOWN USER',
  ): Promise<void> {
    await this.note({
      text: `OFA02W SIGN-ON OF ${user ?? stranger} ${placeOf(entrance)} REFUSED: ${cause}`,
      warning: true,
      event: { type: 'SIGN_ON_REFUSED', user, ...entrance },
    });
  }

  async refused({ user, rpc, cause }: RefusedCall): Promise<void> {
    await this.note({
      text: `OFA04W ${user} WAS REFUSED ${rpc}: ${cause}`.slice(0, 500),
      warning: true,
      event: { type: 'CALL_REFUSED', user, rpc },
    });
  }
}
