import { type CommandEntry, json } from './entry.ts';

const submitOptions = {
  '-w, --wait': "print the listing, and exit with the job's highest return code",
  '--name <name>': "the job's name",
  '--class <class>': 'the class, A to Z or 0 to 9',
  '--priority <digit>': 'the priority, 0 to 9; 9 goes first',
  '--hold': 'queue it in disposition H, to wait for a release',
  '--request-id <id>': 'a repeat with the same id queues nothing, and gives the same jobs',
  ...json,
};

export const jobCommands: CommandEntry[] = [
  {
    usage: 'submit <file>',
    summary: 'submit a deck; - reads it from stdin',
    options: submitOptions,
    load: async () => (await import('../commands/submit.ts')).submit,
  },
  {
    usage: 'run <command...>',
    summary: 'submit a host command as a job',
    options: submitOptions,
    passThrough: true,
    load: async () => (await import('../commands/submit.ts')).run,
  },
  {
    usage: 'jobs',
    summary: 'list jobs, newest first',
    options: {
      '--name <name>': 'a name, or the start of names with *',
      '--owner <user>': "one user's jobs",
      '--state <state>': 'queued, held, running or ended',
      '--limit <count>': 'at most this many (default: all with --json, else 100)',
      ...json,
    },
    load: async () => (await import('../commands/jobs.ts')).jobs,
  },
  {
    usage: 'output <number>',
    summary: "print the listing of a job's latest run",
    options: {
      '-f, --follow': 'print it as it is written, until the job ends',
      '--segment <number>': 'one segment, of any run; D LST shows them',
      '--pages <span>': 'only these pages: 3, 3-5 or 3-',
      '--lines <span>': 'only these lines',
      '--search <text>': 'the first 1,000 lines that hold the text, in either case, with their pages',
      '--punch': 'the punched cards, not the listing',
      ...json,
    },
    load: async () => (await import('../commands/output.ts')).output,
  },
  {
    usage: 'restart <number>',
    summary: 'run an ended job again from a step',
    options: {
      '--step <number>': 'default: the step that failed',
      '--request-id <id>': 'a repeat with the same id changes nothing again',
      ...json,
    },
    load: async () => (await import('../commands/jobs.ts')).restart,
  },
  {
    usage: 'wait <number>',
    summary: 'wait for a job to end, and exit with its highest return code',
    options: json,
    load: async () => (await import('../commands/jobs.ts')).wait,
  },
  {
    usage: 'why <number>',
    summary: 'say what a job is doing or waiting for',
    options: json,
    load: async () => (await import('../commands/jobs.ts')).why,
  },
  {
    usage: 'check <files...>',
    summary: 'check decks, or directories of them, offline',
    options: { '--report': 'list the programs, procedures and files that the decks need', ...json },
    load: async () => (await import('../commands/check.ts')).check,
  },
];
