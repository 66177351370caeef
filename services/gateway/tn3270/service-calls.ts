// What several panels ask of the services on their user's behalf.
import type { EnterRequest, EnterResponse } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { Session } from './session.ts';

/** Puts the lines in the list queue, and gives the entry's number. */
export async function printLines(session: Session, name: string, lines: readonly string[]): Promise<number> {
  const data = Buffer.from(`${lines.join('\n')}\n`);
  const request = { requestId: '', name, owner: '', attributes: undefined, data };
  const { number } = await session.call(({ power }, calling) => power.createListing(request, calling));
  return number;
}

export function enterCommand(
  session: Session,
  command: Omit<EnterRequest, 'requestId'>,
): Promise<EnterResponse> {
  return session.call(({ console }, calling) => console.enter({ requestId: '', ...command }, calling));
}
