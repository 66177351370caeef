/** A crontab, as cron expressions with their commands and variables. */

import { shellWord } from '../text/quoting.ts';
import { readCron } from './cron.ts';
import { ScheduleError } from './schedule.ts';
import { zoneNamed } from './zone.ts';

export interface CrontabEntry {
  line: number;
  cron: string;
  zone?: string;
  /** The command as the crontab has it. */
  text: string;
  /** The crontab's variables at that line. */
  variables: Record<string, string>;
  /** In a system crontab: whom cron ran it as. */
  account?: string;
}

interface CrontabProblem {
  line: number;
  column: number;
  message: string;
}

/** The entries of a system crontab, such as /etc/crontab, have an account between the times and the command. */
type CrontabKind = 'user' | 'system';

const variablesMax = 200;

/** A `%` ends the command. What follows is its input, with a new line at each further `%`. */
function splitAtPercents(text: string): string[] {
  const parts: string[] = [];
  let part = '';
  for (const [piece] of text.matchAll(/\\.|[^\\%]+|./gs)) {
    if (piece === '%') parts.push(part);
    part = piece === '%' ? '' : part + (piece === '\\%' ? '%' : piece);
  }
  return part === '' && parts.length > 0 ? parts : [...parts, part];
}

/** One `sh` command line that does what cron would, once the entry's variables and directory are set. */
export function commandOfEntry({ text, variables }: CrontabEntry): string {
  const [command = '', ...input] = splitAtPercents(text);
  const shell = variables.SHELL || '/bin/sh';
  const feed = input.length > 0 ? `printf '%s\\n' ${input.map(shellWord).join(' ')} | ` : '';
  return feed + (feed || shell !== '/bin/sh' ? `${shellWord(shell)} -c ${shellWord(command)}` : command);
}

const looksSecret = /PASSW|(^|_)(PWD?|PASS|SECRET|TOKEN|API_?KEY|ACCESS_KEY)(_|$)|^PGPASS$/i;

function secretWarning(name: string): string[] {
  if (!looksSecret.test(name) || /^(OLD)?PWD$|FILE$/i.test(name)) return [];
  return [
    `${name} looks like a password, and would be stored as plain text: keep it with \`opsframe secret set\` instead`,
  ];
}

/** What the entry probably does not mean, or what a job does differently from cron. */
function warningsOf(text: string): string[] {
  const [command = '', ...input] = splitAtPercents(text);
  const unquoted = command.replace(/\\.|'[^']*'|"(?:[^"\\]|\\.)*"|`[^`]*`/g, 'x').replace(/(^|\s)#.*/, '');
  const isCut =
    (input.length > 0 || command.length < text.length) && /%/.test(text) && /['"`]|\$\([^)]*$/.test(unquoted);
  return [
    ...(isCut ? ['a % within quotes or $( ) ends the command there, under cron too: write it as \\%'] : []),
    ...(/(?<![&<>|])&(?![&>])/.test(unquoted) && !/\bwait\b/.test(unquoted)
      ? ['a command in the background is ended with its job: remove the &, or add `wait`']
      : []),
    ...[...unquoted.matchAll(/(?:^|[\s;])(\w+)=/g)].flatMap(([, name = '']) => secretWarning(name)),
  ];
}

function assign(name: string, given: string, variables: Map<string, string>): void {
  if (!/^[A-Z_]\w*$/i.test(name))
    throw new ScheduleError(`"${name.slice(0, 60)}" is not a variable's name: use letters, digits and _`);
  if (variables.size >= variablesMax && !variables.has(name))
    throw new ScheduleError(`too many variables: keep at most ${variablesMax}`);

  const value = given.trim().replace(/^(['"])(.*)\1$/, '$2');
  if (name === 'CRON_TZ' && value !== '') zoneNamed(value);
  variables.set(name, value);
}

function splitAtAccount(text: string, kind: CrontabKind): { account?: string; command: string } {
  const [, account, command] = /^([\w.][\w.@-]*\$?)\s+(\S.*)$/s.exec(text) ?? [];
  if (kind === 'system') {
    if (account && command) return { account, command };
    throw new ScheduleError('the entry lacks its account or its command: give both, or leave --system out');
  }
  if (account && ['root', 'www-data', 'nobody', 'daemon'].includes(account))
    throw new ScheduleError(`"${account}" is the account of a system crontab's entry: add --system`);
  return { command: text };
}

function readEntry(
  text: string,
  kind: CrontabKind,
  variables: ReadonlyMap<string, string>,
): Omit<CrontabEntry, 'line'> {
  const [, times, rest] = /^(@\S+|[^@\s]\S*(?:\s+\S+){4})\s+(\S.*)$/s.exec(text) ?? [];
  if (!times || !rest)
    throw new ScheduleError('the line is incomplete: give five time fields and a command, or NAME=value');

  const { account, command } = splitAtAccount(rest, kind);
  const cron = times.replace(/\s+/g, ' ');
  readCron(cron);
  const zone = variables.get('CRON_TZ');
  return {
    cron,
    ...(zone && { zone }),
    ...(account && { account }),
    text: command,
    variables: Object.fromEntries(variables),
  };
}

export function readCrontab(
  text: string,
  kind: CrontabKind = 'user',
): { entries: CrontabEntry[]; problems: CrontabProblem[]; warnings: CrontabProblem[] } {
  const entries: CrontabEntry[] = [];
  const problems: CrontabProblem[] = [];
  const warnings: CrontabProblem[] = [];
  const variables = new Map<string, string>();
  const lines = text.replace(/^\uFEFF/, '').split(/\r\n|\r|\n/);

  for (const [index, whole] of lines.entries()) {
    const content = whole.trim();
    if (content === '' || content.startsWith('#')) continue;
    const [, name, value = ''] = /^([^\s=]+)\s*=(.*)$/.exec(content) ?? [];
    const warn = (messages: string[]): void =>
      void warnings.push(...messages.map((message) => ({ line: index + 1, column: 1, message })));
    try {
      if (name) {
        assign(name, value, variables);
        warn(secretWarning(name));
      } else if (/^@reboot\b/i.test(content)) {
        warn(['@reboot has no time to schedule, so it is left out: start that command with the machine']);
      } else {
        const entry = readEntry(content, kind, variables);
        entries.push({ line: index + 1, ...entry });
        warn(warningsOf(entry.text));
      }
    } catch (error) {
      if (!(error instanceof ScheduleError)) throw error;
      const word = /^"(.+?)"/.exec(error.message)?.[1] ?? content;
      const column = Math.max(whole.toUpperCase().indexOf(word.toUpperCase()), whole.indexOf(content)) + 1;
      problems.push({ line: index + 1, column, message: error.message });
    }
  }
  return { entries, problems, warnings };
}
