import type { Command } from 'commander';
import { type CommandEntry, json } from './entry.ts';

const user = { '--user <user>': "another user's requests" };
const requestId = { '--request-id <id>': 'a repeat with the same id changes nothing again' };

/** Flags before the verb count too. */
async function loadFileVerb(): Promise<
  (operand: string | undefined, own: object, command: Command) => Promise<number>
> {
  const { vmsched } = await import('../commands/vmsched.ts');
  return (_operand, _own, command) => vmsched([command.name(), ...command.args], command.optsWithGlobals());
}

export const scheduleCommands: CommandEntry[] = [
  {
    usage: 'vmsched [words...]',
    summary: "the scheduler's commands (`vmsched help`), and export, apply FILE and import-crontab FILE",
    options: {
      '--deck <file>': 'for SCHEDULE and CHANGE: store this deck, and run it',
      '--user <user>': "for export, apply and import-crontab: another user's requests",
      '--prune': 'for apply: cancel the requests that the file does not name',
      '--dry-run': 'for apply and import-crontab: show what would be done',
      ...requestId,
      ...json,
    },
    foreignFlags: true,
    load: async () => (await import('../commands/vmsched.ts')).vmsched,
    subcommands: [
      {
        usage: 'export [names]',
        summary: 'print the requests that can still run, as a file for apply',
        options: { ...user, ...json },
        load: loadFileVerb,
      },
      {
        usage: 'apply <file>',
        summary: 'make the requests match a file, all or none; - is stdin',
        options: {
          '--prune': 'cancel the requests that the file does not name',
          '--dry-run': 'show what would be done',
          ...user,
          ...requestId,
          ...json,
        },
        load: loadFileVerb,
      },
      {
        usage: 'import-crontab [file]',
        summary: 'make a request of each entry of a crontab, from a file or a pipe',
        options: {
          '--system': 'an account stands before each command, as in /etc/crontab and /etc/cron.d',
          '--dry-run': 'print the requests as a file for apply, and change nothing',
          ...user,
          ...requestId,
          ...json,
        },
        load: loadFileVerb,
      },
    ],
  },
  {
    usage: 'when <options...>',
    summary: "offline: the run times of a request with these options, such as 'at 6 again bdaily'",
    options: {
      '--now <instant>': 'as if entered at this ISO 8601 time',
      '--zone <zone>': "the site's time zone (default: UTC)",
      '--next <count>': 'how many runs (default: 10)',
      '--calendar': 'draw the months, with the days of those runs marked',
      ...json,
    },
    load: async () => (await import('../commands/when.ts')).when,
  },
];
