/** A library member as a request's deck. */
import { ScheduleError } from '../../../lib/calendar/index.ts';
import type { SessionServiceService } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { partsOfReference } from '../../../lib/members/names.ts';
import { isPassing, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { Delegate } from './spool.ts';

export type Editor = Client<typeof SessionServiceService>;

export async function deckOfMember(editor: Editor, owner: Delegate, reference: string): Promise<Buffer> {
  const { type = '', ...name } = partsOfReference(reference);
  try {
    return (await editor.buildDeck({ name: { ...name, type } }, owner.calling)).deck;
  } catch (error) {
    throw isPassing(error) ? error : new ScheduleError(`${reference} gives no deck: ${messageOf(error)}`);
  }
}
