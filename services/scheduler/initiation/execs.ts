/** The execs that EXEC can schedule: two built in, and those of the site file. */

import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ScheduleError } from '../../../lib/calendar/index.ts';
import { jobNameFor } from '../../../lib/jcl/index.ts';
import { checkedSublibrary } from '../../../lib/members/names.ts';
import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { storedDeckBytesMax } from '../../../lib/request/definition.ts';
import type { SchedulerSettings } from '../../../lib/request/settings.ts';
import { messages } from '../messages.ts';
import type { Initiation } from './runs.ts';
import type { Delegates } from './spool.ts';

/** VMDMSG's return codes, as VM:Schedule has them. */
const noUserGiven = 20;
const noSuchUser = 45;

export function allowedExecs(principal: Principal, { execs }: SchedulerSettings): string[] {
  if (!hasRight(principal, 'EXEC')) return [];
  const allowed = Object.entries(execs).filter(([, { users }]) => users?.includes(principal.name) ?? true);
  return ['VMDDOS', 'VMDMSG', ...allowed.map(([name]) => name)].sort();
}

/** VMDMSG user text: a console message for that user. */
export async function sendMessage(
  from: string,
  parameters: string[],
  delegates: Delegates,
  now: number,
): Promise<Initiation> {
  const [given, ...words] = parameters;
  const user = given === '*' ? from : given?.toUpperCase();
  if (user === undefined) return { kind: 'done', ending: { result: 'COMPLETED', returnCode: noUserGiven } };
  if (!(await delegates.of(user)))
    return { kind: 'done', ending: { result: 'COMPLETED', returnCode: noSuchUser } };

  const lines = [messages.userMessage(from, user, words.join(' '))];
  const notice = { kind: 'console', user, at: now, level: 'INFORMATION', lines } as const;
  return { kind: 'done', ending: { result: 'COMPLETED', returnCode: 0 }, notice };
}

/** VMDDOS name: the deck of that name in the site's deck directory, as it is now. */
export async function readSiteDeck(
  parameters: readonly string[],
  { deckDirectory }: SchedulerSettings,
): Promise<Buffer> {
  const [name = '', surplus] = parameters;
  if (deckDirectory === undefined) {
    throw new ScheduleError(
      'the site has no deckDirectory for VMDDOS: set one, or give the deck with --deck FILE',
    );
  }
  if (!/^[\w$#@][\w$#@.-]{0,63}$/.test(name) || surplus !== undefined) {
    throw new ScheduleError(`VMDDOS takes the name of one deck in ${deckDirectory}`);
  }

  for (const spelling of new Set([name, name.toLowerCase(), name.toUpperCase()])) {
    for (const path of [spelling, `${spelling}.jcl`].map((file) => join(deckDirectory, file))) {
      const file = await stat(path).catch(() => undefined);
      if (!file?.isFile()) continue;
      if (file.size > storedDeckBytesMax)
        throw new ScheduleError(`${path} is over 1 MiB: keep it in the reader queue instead`);
      return readFile(path).catch((error: Error) => Promise.reject(new ScheduleError(error.message)));
    }
  }
  throw new ScheduleError(`there is no deck ${name} or ${name}.jcl in ${deckDirectory}: put it there`);
}

/** A job that calls a site's REXX exec, with the user's id on the stack. In hex, the parameters stay text. */
export function rexxDeck(
  jobName: string,
  member: string,
  user: string,
  parameters: readonly string[],
): Buffer {
  const place = member.split('.');
  const name = place.pop();
  const hex = Buffer.from(parameters.join(' ')).toString('hex');
  const cards = [
    `// JOB ${jobNameFor([jobName])}`,
    ...(place.length > 0 ? [`// LIBDEF PROC,SEARCH=${checkedSublibrary(place.join('.'))}`] : []),
    '// EXEC REXXBAT',
    ` push '${user}'`,
    ` call '${name}' ${hex && `'${hex}'x`}`,
    ' exit result',
    '/*',
    '/&',
  ];
  return Buffer.from(`${cards.join('\n')}\n`);
}
