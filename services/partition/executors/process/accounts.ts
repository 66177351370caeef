// The Unix accounts under which a partition that runs as root starts users' steps.
import { execFileSync } from 'node:child_process';
import { Refusal } from '../../../../lib/platform/refusal.ts';

export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly groups: number[];
}

/** `id` asks the machine's name service, so accounts from LDAP count too. */
function lookUp(name: string): Account {
  const ask = (flag: string): number[] =>
    execFileSync('id', [flag, '--', name], { encoding: 'utf8', stdio: 'pipe' }).trim().split(' ').map(Number);
  try {
    const [[uid = 0], [gid = 0], groups] = [ask('-u'), ask('-g'), ask('-G')];
    return { name, uid, gid, groups };
  } catch {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `stepAccounts names ${name}, which is no account on this machine. Create it, or correct the site file.`,
    );
  }
}

/** By Opsframe's user, or `*`. */
export function readAccounts(names: Record<string, string>): Map<string, Account> {
  const entries = Object.entries(names);
  if (entries.length > 0 && process.getuid?.() !== 0)
    throw new Refusal(
      'FAILED_PRECONDITION',
      'stepAccounts needs a partition that runs as root. Run it so, or remove the setting.',
    );
  return new Map(entries.map(([user, name]) => [user, lookUp(name)]));
}
