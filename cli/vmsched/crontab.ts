// Turns a crontab's entries into scheduler requests.

import { createHash } from 'node:crypto';
import { type CrontabEntry, commandOfEntry } from '../../lib/calendar/index.ts';
import { type Definition, defined } from '../../lib/request/definition.ts';
import { shellWord } from '../../lib/text/quoting.ts';

/** Four letters of the program and four of a digest of the command, so that an entry with new times changes its request. */
function nameOf(command: string, identity: string): string {
  const program =
    command
      .replace(/^(export [^;]*; *|cd [^;&]*(;|&&) *)+/, '')
      .split(/\s/)[0]
      ?.split('/')
      .at(-1) ?? '';
  const start =
    program
      .toUpperCase()
      .replace(/[^A-Z0-9]/g, '')
      .slice(0, 4) || 'CRON';
  return (
    start +
    createHash('sha256')
      .update(identity)
      .digest('hex')
      .slice(0, 8 - start.length)
      .toUpperCase()
  );
}

/** What an import puts before the entry's own command. */
const surroundings = /^export(?: \w+=(?:'[^']*'|\\'|[^\s';])*)+; (?:cd "\$HOME" \|\| exit; )?/;

function commandLine(entry: CrontabEntry): string {
  const exports = Object.entries(entry.variables).map(([name, value]) => `${name}=${shellWord(value)}`);
  return `export ${exports.join(' ')}; ${entry.variables.HOME ? 'cd "$HOME" || exit; ' : ''}${commandOfEntry(entry)}`;
}

/**
 * An entry takes the name of a live cron request that has its command, and either its times or its variables. With other
 * times and other variables too, it is taken for an entry of another crontab.
 */
export function definitionsOf(
  entries: readonly CrontabEntry[],
  existing: readonly Definition[] = [],
): Definition[] {
  const names = new Set<string>();
  return entries.map((entry) => {
    const { cron, zone } = entry;
    const command = commandOfEntry(entry);
    const alike = existing.filter(
      ({ name, work, schedule }) =>
        !names.has(name) &&
        schedule.cron &&
        work.kind === 'command' &&
        /[0-9A-F]{4}$/.test(name) &&
        name.length === 8 &&
        work.line.replace(surroundings, '') === command,
    );
    const earlier = alike.filter(
      ({ schedule, work }) => schedule.cron === cron || ('line' in work && work.line === commandLine(entry)),
    );
    const isTaken = (name: string): boolean => names.has(name) || alike.some((each) => each.name === name);
    let identity = command;
    while (isTaken(nameOf(command, identity))) identity += '\n';
    const name =
      (earlier.find(({ schedule }) => schedule.cron === cron) ?? earlier[0])?.name ??
      nameOf(command, identity);
    names.add(name);
    return {
      name,
      work: { kind: 'command', line: commandLine(entry) },
      schedule: defined({ cron, zone }),
      options: {},
    };
  });
}
