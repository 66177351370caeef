import type { CommandEntry } from './entry.ts';

export const execCommands: CommandEntry[] = [
  {
    usage: 'rexx <file> [arguments...]',
    summary: 'offline: run a REXX exec at this terminal; its EXIT value is the exit status',
    options: {
      '--check': 'only check its syntax',
      '--clauses <count>': 'end it after this many clauses',
      '--seconds <count>': 'end it after this long',
    },
    passThrough: true,
    load: async () => (await import('../commands/rexx.ts')).rexx,
  },
];
