import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { type CrontabEntry, readCrontab } from '../../lib/calendar/index.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import { type Definition, defined } from '../../lib/request/definition.ts';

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

/** Throws a refusal with `file:line:column: message` for each entry that cannot be taken over. */
export function entriesOfCrontab(text: string, file: string, isSystem: boolean): CrontabEntry[] {
  if (!isSystem && /^\/etc\/(crontab$|cron\.d\/)/.test(resolve(file)))
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${file} is a system crontab, whose entries name accounts. Add --system.`,
    );

  const { entries, problems } = readCrontab(text, isSystem ? 'system' : 'user');
  if (problems.length > 0) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      problems.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`).join('\n'),
    );
  }
  return entries;
}

export function definitionsOf(entries: readonly CrontabEntry[]): Definition[] {
  const names = new Set<string>();
  return entries.map(({ cron, zone, command }) => {
    let identity = command;
    while (names.has(nameOf(command, identity))) identity += '\n';
    const name = nameOf(command, identity);
    names.add(name);
    return { name, work: { kind: 'command', line: command }, schedule: defined({ cron, zone }), options: {} };
  });
}
