import { type CommandEntry, json } from './entry.ts';

export const scheduleCommands: CommandEntry[] = [
  {
    usage: 'vmsched [words...]',
    summary: "the scheduler's commands (`vmsched help`), and export, apply FILE and import-crontab FILE",
    options: {
      '--deck <file>': 'for SCHEDULE and CHANGE: store this deck, and run it',
      '--user <user>': "for export, apply and import-crontab: another user's requests",
      '--prune': 'for apply: cancel the requests that the file does not name',
      '--dry-run': 'for apply and import-crontab: show what would be done',
      '--request-id <id>': 'a repeat with the same id changes nothing again',
      ...json,
    },
    foreignFlags: true,
    load: async () => (await import('../commands/vmsched.ts')).vmsched,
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
