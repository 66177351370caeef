import { type CommandEntry, json } from './entry.ts';

export const scheduleCommands: CommandEntry[] = [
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
