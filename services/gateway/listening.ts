import { once } from 'node:events';
import type { Server } from 'node:net';
import { hostAndPort } from '../../lib/platform/config/environment.ts';
import { messageOf, Refusal } from '../../lib/platform/refusal.ts';

/** `variable` is where the address came from. */
export async function listen(server: Server, address: string, variable: string): Promise<void> {
  await once(server.listen(hostAndPort(address)), 'listening').catch((error: unknown) => {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Cannot listen on ${address}: ${messageOf(error)}. Set ${variable} to a free port.`,
    );
  });
}
