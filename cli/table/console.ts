import { type CommandEntry, json } from './entry.ts';

export const consoleCommands: CommandEntry[] = [
  {
    usage: 'cmd <text...>',
    summary: "enter one console command or reply, such as 'D RDR'",
    options: { '--request-id <id>': 'a repeat with the same id does nothing again', ...json },
    load: async () => (await import('../commands/console.ts')).cmd,
  },
  {
    usage: 'console',
    summary: 'the live console',
    load: async () => (await import('../commands/console.ts')).liveConsole,
  },
  {
    usage: 'log',
    summary: 'search or follow the log of console messages and commands',
    options: {
      '--job <job>': 'a job number, a name, or the start of names with *',
      '--since <time>': 'from this long ago (90s, 15m, 2h, 7d) or from this ISO 8601 time',
      '--until <time>': 'up to this time',
      '--partition <name>': 'one partition, such as BG',
      '--message <id>': 'one message id, such as 1Q47I',
      '--text <text>': 'lines that hold this text, in either case',
      '--last <count>': 'only the newest records',
      '-f, --follow': 'go on with new records as they come',
      ...json,
    },
    load: async () => (await import('../commands/log.ts')).log,
  },
  {
    usage: 'events [subject]',
    summary: 'print NATS events as they come (default: opsframe.>)',
    options: {
      '--count <count>': 'stop after this many',
      '--url': 'print the subscribe-only NATS URL for other programs, and stop',
      ...json,
    },
    load: async () => (await import('../commands/events.ts')).events,
  },
];
