/** How an exec reaches the site: over gRPC, with its user's rights of that moment. Jobs and IMODs share this. */

import type { Editor } from '../client/library-calls.ts';
import type { CanzlogServiceService } from '../contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleServiceService } from '../contracts/gen/opsframe/console/v1/console.ts';
import type { GlobalServiceService } from '../contracts/gen/opsframe/console/v1/globals.ts';
import type { ConsoleMessage } from '../contracts/gen/opsframe/console/v1/message.ts';
import type { PowerServiceService } from '../contracts/gen/opsframe/power/v1/power.ts';
import type { SchedulerServiceService } from '../contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { Refusal } from '../platform/refusal.ts';
import type { CallOptions, Client } from '../platform/rpc/client.ts';
import type { Caller, Environment } from '../rexx/index.ts';

export interface Site {
  readonly services: {
    readonly canzlog: Client<typeof CanzlogServiceService>;
    readonly console: Client<typeof ConsoleServiceService>;
    readonly editor: Editor;
    readonly globals: Client<typeof GlobalServiceService>;
    readonly power: Client<typeof PowerServiceService>;
    readonly scheduler: Client<typeof SchedulerServiceService>;
  };
  readonly system: string;
  /** The site's time zone. */
  readonly zone: string;
  now(): number;
  token(): Promise<string>;
  /** Enters a console command, or a reply. */
  enter(
    text: string,
    caller: Caller,
  ): Promise<{ lines: string[]; returnCode: number; messages?: ConsoleMessage[] }>;
  /** PSEGMENT for the exec's own job. Gives false if the operands name another partition. */
  segment?(partition: string, device: string): boolean;
  /** WTO. */
  tell(text: string): Promise<void> | void;
  /** SAY goes to the console, where the answer to a command already is. */
  readonly saysOnConsole: boolean;
}

export const returnCodes = { done: 0, nothing: 4, refused: 8 };
const outageMsMax = 30_000;

export async function asUser(
  site: Pick<Site, 'token'>,
  { signal }: Pick<Caller, 'signal'>,
): Promise<CallOptions> {
  return { token: await site.token(), signal, outageMsMax };
}

export function wrongCall(text: string): Refusal {
  return new Refusal('INVALID_ARGUMENT', text);
}

/** A refusal becomes a line and a return code. An outage stays an error, since the command may have taken effect. */
export function answering(environment: Environment): Environment {
  return async (command, caller) => {
    try {
      return await environment(command, caller);
    } catch (error) {
      if (!(error instanceof Refusal) || ['UNAVAILABLE', 'DEADLINE_EXCEEDED'].includes(error.code))
        throw error;
      caller.write(error.message.split('\n'), 'ERROR');
      return error.code === 'NOT_FOUND' ? returnCodes.nothing : returnCodes.refused;
    }
  };
}
