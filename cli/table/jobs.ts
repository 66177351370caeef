import { type CommandEntry, json } from './entry.ts';

const submitOptions = {
  '-w, --wait': "print the listing, and exit with the job's highest return code",
  '--name <name>': "the job's name; a long one is its title, and gives it a short name too",
  '--class <class>': 'the class, A to Z or 0 to 9',
  '--priority <digit>': 'the priority, 0 to 9; 9 goes first',
  '--env <name=value>': "a variable for the job's programs (repeatable)",
  '--secret <variable=name>': "a variable that holds a secret's value (repeatable)",
  '--secret-file <variable=name>':
    "a variable that holds the path of a file with a secret's value (repeatable)",
  '--workdir <directory>': 'where its programs start (default: a private directory that is then removed)',
  '--date <yyyy-mm-dd>': 'the business date (default: the day on which it starts)',
  '--system <name>': 'the only system that may run it',
  '--timeout <length>': 'stop it after so long, such as 90s, 15m or 2h',
  '--grace <length>': "the time between SIGTERM and SIGKILL (default: the site's stopGraceMs)",
  '--label <key=value>': 'for finding it with `jobs --label` (repeatable)',
  '--pool <name>': 'start only while this pool has a free place',
  '--hold': 'queue it in disposition H, to wait for a release',
  '--request-id <id>': 'a repeat with the same id queues nothing, and gives the same jobs',
  ...json,
};

const orders = (): Promise<typeof import('../commands/job-orders.ts')> => import('../commands/job-orders.ts');
const admission = (): Promise<typeof import('../commands/admission.ts')> =>
  import('../commands/admission.ts');

const poolCommands: CommandEntry[] = [
  {
    usage: 'set <name> <places>',
    summary: 'create a pool, or change how many of its jobs may run at once',
    options: json,
    load: async () => (await admission()).setPool,
  },
  {
    usage: 'ls',
    summary: 'list pools, with the jobs that hold them and wait for them',
    options: json,
    load: async () => (await admission()).listPools,
  },
  {
    usage: 'rm <name>',
    summary: 'delete a pool',
    options: json,
    load: async () => (await admission()).removePool,
  },
];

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
      '--name <name>': 'a name or a title, or the start of one with *',
      '--owner <user>': "one user's jobs",
      '--state <state>': 'queued, held, running, ended or failed',
      '--since <time>': 'leave out jobs that ended before then: 2h, 7d or 2027-01-04T14:00',
      '--label <key=value>': 'jobs with this label; a key alone takes any value (repeatable)',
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
      '-w, --wait': "print the listing, and exit with the job's highest return code",
      '--step <number>': 'default: the step that failed',
      '--request-id <id>': 'a repeat with the same id changes nothing again',
      ...json,
    },
    load: async () => (await orders()).restart,
  },
  {
    usage: 'cancel <number>',
    summary: 'end a job, whether it runs or waits',
    options: { '-w, --wait': 'return only when it has ended', ...json },
    load: async () => (await orders()).cancel,
  },
  {
    usage: 'hold <number>',
    summary: 'keep a waiting job from starting',
    options: json,
    load: async () => (await orders()).hold,
  },
  {
    usage: 'release <number>',
    summary: 'let a held or interrupted job run',
    options: json,
    load: async () => (await orders()).release,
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
  { usage: 'pool', summary: 'limits on how many jobs run at once', subcommands: poolCommands },
  {
    usage: 'pause',
    summary: 'start no job on the whole site, for maintenance',
    options: { '--until <time>': 'resume by itself after 2h, or at 2027-01-04T06:00', ...json },
    load: async () => (await admission()).pause,
  },
  {
    usage: 'resume',
    summary: 'end the pause of the site',
    options: json,
    load: async () => (await admission()).resume,
  },
  {
    usage: 'check <files...>',
    summary: 'check decks, or directories of them, offline',
    options: { '--report': 'list the programs, procedures and files that the decks need', ...json },
    load: async () => (await import('../commands/check.ts')).check,
  },
];
