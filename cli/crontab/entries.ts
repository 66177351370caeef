// Reads a crontab for both importers, and works out the surroundings that cron would have given each entry.
import { spawnSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import { type CrontabEntry, readCrontab } from '../../lib/calendar/index.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { progress } from '../../lib/terminal/output.ts';
import { labelOf, limitOf, readText } from '../input.ts';

function homeOf(account: string | undefined): string | undefined {
  if (account === undefined) return process.env.HOME || userInfo().homedir;
  return spawnSync('getent', ['passwd', account], { encoding: 'utf8' }).stdout?.split(':')[5];
}

/** A crontab may set HOME, but not the account's names. */
export function withAccount(entry: CrontabEntry): CrontabEntry {
  const name = entry.account ?? userInfo().username;
  const home = entry.variables.HOME ?? homeOf(entry.account);
  return {
    ...entry,
    variables: { ...(home && { HOME: home }), USER: name, ...entry.variables, LOGNAME: name },
  };
}

/** Throws a refusal with `file:line:column: message` for each entry that cannot be taken over. */
export function entriesOfCrontab(
  text: string,
  file: string,
  isSystem: boolean,
): { entries: CrontabEntry[]; warnings: string[] } {
  if (!isSystem && /^\/etc\/(crontab$|cron\.d\/)/.test(resolve(file)))
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${file} is a system crontab, whose entries name accounts. Add --system.`,
    );

  const read = readCrontab(text, isSystem ? 'system' : 'user');
  const faults = read.problems.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`);
  if (faults.length > 0) throw new Refusal('INVALID_ARGUMENT', faults.join('\n'));

  const entries = read.entries.map(withAccount);
  const homeless = entries
    .filter(({ variables }) => !variables.HOME)
    .map(({ line, account }) => ({
      line,
      message: `this machine has no account ${account}, so its home is unknown: set HOME in the crontab`,
    }));
  const warnings = [...read.warnings, ...homeless].map(
    ({ line, message }) => `${file}:${line}: warning: ${message}`,
  );
  return { entries, warnings };
}

/** Reads the file, or stdin for `-`, and prints its warnings. */
export async function loadCrontab(file: string, isSystem: boolean): Promise<CrontabEntry[]> {
  if (file === '-' && process.stdin.isTTY)
    throw new Failure('no crontab is given. Name a file, or pipe in `crontab -l`.');
  const label = labelOf(file);
  const { entries, warnings } = entriesOfCrontab(await readText(file, limitOf(32)), label, isSystem);
  if (warnings.length > 0) progress(warnings.join('\n'));
  if (entries.length === 0) throw new Failure(`${label} holds no entry.`);
  return entries;
}
