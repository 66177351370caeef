import { z } from 'zod';
import { Refusal } from '../../../lib/platform/refusal.ts';

export const keysPerUserMax = 100;

export const fault = z.object({
  fault: z.enum([
    'exists',
    'missing',
    'last administrator',
    'too many keys',
    'no such key',
    'no such profile',
    'revoked',
    'changed',
  ]),
});

export function refusalFor(kind: z.infer<typeof fault>['fault'], user: string): Refusal {
  switch (kind) {
    case 'exists':
      return new Refusal('ALREADY_EXISTS', `There is a user ${user} already. Choose another name.`);
    case 'changed':
      return new Refusal(
        'ABORTED',
        `Somebody has changed ${user} since you read their record, so nothing was stored. Read it again, and repeat your change.`,
        { reason: 'CHANGED_SINCE_READ' },
      );
    case 'missing':
      return new Refusal('NOT_FOUND', `There is no user ${user}. \`opsframe user list\` shows them.`);
    case 'last administrator':
      return new Refusal(
        'FAILED_PRECONDITION',
        `${user} is the last administrator. Give another user ADMIN first.`,
      );
    case 'no such profile':
      return new Refusal('NOT_FOUND', 'There is no such profile. `opsframe profile list` shows them.');
    case 'revoked':
      return new Refusal(
        'NOT_FOUND',
        `${user} is revoked. An administrator can run: opsframe user alter ${user} --resume`,
        { reason: 'USER_REVOKED' },
      );
    case 'too many keys':
      return new Refusal(
        'RESOURCE_EXHAUSTED',
        `${user} has ${keysPerUserMax} keys and sign-ins. Revoke one first.`,
      );
    case 'no such key':
      return new Refusal(
        'NOT_FOUND',
        `${user} has no key with that id. \`opsframe user key list\` shows them.`,
      );
  }
}
