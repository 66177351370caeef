// What the editor keeps of a user, under `user:NAME`. Who they are, and their password, is the security service's.
import { z } from 'zod';
import { checkedUserName, hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Editor } from '../editor.ts';
import type { Reader } from '../store/transaction.ts';

/** From the least to the most. */
const commandLevels = ['USER', 'EXTU', 'OPER', 'ADM'] as const;
export type CommandLevel = (typeof commandLevels)[number];

export const groupNames = 'ABCDEFGHI';
export const userLimitsMax = {
  logLimit: 10_000,
  mailLimit: 5000,
  sizeLimit: 2_000_000,
  groupsMax: 9,
  sessionsMax: 99,
};

const userRecord = z.object({
  fullName: z.string().default(''),
  logLimit: z.number().default(500),
  mailLimit: z.number().default(500),
  /** The lines of a session. */
  sizeLimit: z.number().default(500_000),
  groupsMax: z.number().default(userLimitsMax.groupsMax),
  sessionsMax: z.number().default(userLimitsMax.sessionsMax),
  commandLevel: z.enum(commandLevels).default('OPER'),
});
export type UserRecord = z.infer<typeof userRecord>;

export const userKey = (name: string): string => `user:${name}`;

export async function loadUser(reader: Reader, name: string): Promise<UserRecord> {
  return (await reader.load(userKey(name), userRecord)) ?? userRecord.parse({});
}

export async function existingUser({ services }: Editor, given: string): Promise<string> {
  const name = checkedUserName(given);
  await services.security.getUser({ name });
  return name;
}

/** The ADMIN right gives ADM, and nothing else does. */
export function commandLevelOf(principal: Principal, user: UserRecord): CommandLevel {
  return hasRight(principal, 'ADMIN') ? 'ADM' : user.commandLevel;
}

function hasCommandLevel(principal: Principal, user: UserRecord, needed: CommandLevel): boolean {
  return commandLevels.indexOf(commandLevelOf(principal, user)) >= commandLevels.indexOf(needed);
}

export function requireCommandLevel(
  principal: Principal,
  user: UserRecord,
  needed: CommandLevel,
  verb: string,
): void {
  if (hasCommandLevel(principal, user, needed)) return;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${verb} needs command security ${needed}, and ${principal.name} has ${user.commandLevel}. Ask an administrator.`,
  );
}
