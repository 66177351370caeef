import { deckParts } from '../../../lib/client/deck-parts.ts';
import { ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { PowerServiceService, SubmitRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SecurityServiceService } from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import type { Service } from '../../../lib/platform/service.ts';

/** The other services, as the readers and the start-up use them. Both calls can be repeated with their id. */
export interface Outside {
  say(id: string, lines: string[], action?: boolean): Promise<void>;
  /** With the user's rights of this moment. Gives the jobs' names and numbers. */
  submit(id: string, user: string, deck: Buffer, origin: string): Promise<string[]>;
}

export function connectOutside(service: Service): Outside {
  const console = service.connect(ConsoleServiceService, 'console');
  const power = service.connect(PowerServiceService, 'power');
  const security = service.connect(SecurityServiceService, 'security');

  return {
    async say(id, lines, action) {
      const level = action ? Level.ACTION : Level.INFORMATION;
      await console.write({ drafts: [Draft.create({ id, partition: 'AR', replyId: 15, lines, level })] });
    },
    async submit(requestId, user, deck, origin) {
      const { token } = await security.delegate({ user, siteWork: false });
      const request = SubmitRequest.create({ requestId, origin });
      const { jobs } = await power.submitStream(() => deckParts(request, deck), {
        token,
        deadlineMs: 120_000,
      });
      return jobs.map(jobTitle);
    },
  };
}
