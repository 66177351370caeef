// Turns a crontab's entries into flows of one task each.

import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { stringify } from 'yaml';
import { type CrontabEntry, commandOfEntry } from '../../lib/calendar/index.ts';

/** Starts the description of each imported flow, so that a later import can tell which crontab it came from. */
export const markOf = (file: string): string =>
  `From the crontab ${file === '-' ? 'on stdin' : basename(file)}: `;
export const isImported = (description: string): boolean => description.startsWith('From the crontab ');

const startsAnother = /^(cd|export|test|\[|\.|source|sleep|umask)$/;
const runsAnother =
  /^(\w+=.*|-.*|\d+[smh]?|.*\.lock|nice|ionice|nohup|flock|timeout|env|exec|time|sudo|(ba|da|z|k)?sh|perl|php|node|ruby|python[\d.]*)$/;

/** The program and its first plain arguments, as `backup-full` for `cd /srv && nice ./backup.sh --full >/dev/null`. */
function slugOf(command: string): string {
  const parts = command.split(/&&|\|\||[;|]/).map((part) =>
    part
      .replace(/\s\d?[<>].*/, '')
      .split(/[\s(){}'"]+/)
      .filter(Boolean),
  );
  const words = (parts.find(([first = '']) => !startsAnother.test(first)) ?? parts[0] ?? []).map((word) =>
    word.includes('=') ? word : word.replace(/\/+$/, '').replace(/.*\//, ''),
  );
  const named = words.slice(
    Math.max(
      words.findIndex((word) => !runsAnother.test(word)),
      0,
    ),
  );
  const plain = named.filter((word, index) => index === 0 || /^(--)?[A-Za-z][\w.-]+$/.test(word)).slice(0, 3);
  const slug = plain
    .map((word) => word.replace(/\.(sh|py|pl|php|js|rb)$/, ''))
    .join('-')
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-');
  return slug.slice(0, 60).replace(/^-|-$/g, '') || 'cron';
}

function flowOf(name: string, entry: CrontabEntry, file: string): object {
  const { MAILTO = '', ...variables } = entry.variables;
  const mail = MAILTO.split(/[\s,]+/).filter(Boolean);
  return {
    flow: name,
    description: `${markOf(file)}${entry.text}`.slice(0, 400),
    schedule: entry.cron,
    zone: entry.zone,
    // Cron starts an entry beside one that still runs, and never makes up for a missed one.
    overlap: 'allow',
    catchup: 'none',
    notify: mail.length > 0 ? [{ on: ['failed'], mail }] : undefined,
    tasks: {
      [name.replace(/-[0-9a-f]{4}(-\d+)?$/, '').replace(/^params$/, 'main')]: {
        run: commandOfEntry(entry),
        shell: '/bin/sh',
        workdir: variables.HOME,
        env: Object.fromEntries(
          Object.entries(variables).map(([key, value]) => [key, value.replaceAll('${', () => '$${')]),
        ),
      },
    },
  };
}

/** A name depends only on the entry's command and account, so new times or variables change the same flow. */
export function flowsOfCrontab(
  entries: readonly CrontabEntry[],
  file = '-',
  prefix = '',
): { name: string; source: string }[] {
  const counts = new Map<string, number>();
  return entries.map((entry) => {
    const digest = createHash('sha256')
      .update(`${entry.account ?? ''} ${entry.text}`)
      .digest('hex')
      .slice(0, 4);
    const stem = `${prefix && `${prefix}-`}${slugOf(entry.text)}-${digest}`;
    const count = (counts.get(stem) ?? 0) + 1;
    counts.set(stem, count);
    const name = count > 1 ? `${stem}-${count}` : stem;
    return { name, source: stringify(flowOf(name, entry, file), { lineWidth: 0 }) };
  });
}
