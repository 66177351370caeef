import { type CommandEntry, json } from './entry.ts';

const files = (): Promise<typeof import('../commands/flow-files.ts')> => import('../commands/flow-files.ts');
const runs = (): Promise<typeof import('../commands/flow-runs.ts')> => import('../commands/flow-runs.ts');

const requestId = { '--request-id <id>': 'a repeat with the same id changes nothing again' };
const whichRun = {
  '--date <date>': 'the latest run of this business date (default: the latest run)',
  '--run <id>': 'the run with this id',
};
const waiting = {
  '--wait': 'show progress until the end, and exit with 0 on success and 1 if not',
  ...requestId,
  ...json,
};
const params = { '--param <name=value>': "a value for one of the flow's parameters (repeatable)" };
const writing = {
  '--out <directory>': 'write a file for each flow there',
  '--replace': 'with --out: overwrite files that have another text',
};

export const flowCommands: CommandEntry[] = [
  {
    usage: 'flow',
    summary: "graphs of tasks that run for a business date, such as a night's work",
    subcommands: [
      {
        usage: 'check <paths...>',
        summary: 'offline: check flow files, and exit with 1 if one has a fault',
        options: json,
        load: async () => (await files()).check,
      },
      {
        usage: 'apply <paths...>',
        summary: 'create or replace your flows from files or directories, all or none; - is stdin',
        options: {
          '--dry-run': 'show a diff, and change nothing',
          '--prune': 'delete your flows that the files do not name',
          ...requestId,
          ...json,
        },
        load: async () => (await files()).apply,
      },
      {
        usage: 'export [names...]',
        summary: 'print flows as files for apply; without names, all of yours',
        options: { ...writing, ...json },
        load: async () => (await files()).exportFlows,
      },
      {
        usage: 'import-crontab [file]',
        summary: 'print a flow for each entry of a crontab, from a file or a pipe',
        options: {
          '--system': 'an account stands before each command, as in /etc/crontab and /etc/cron.d',
          '--apply': 'apply the flows, and do not print them',
          '--prefix <word>': 'starts each name, to keep two crontabs with the same commands apart',
          ...writing,
          '--replace': "overwrite files that have another text, and another crontab's flows",
          ...json,
        },
        load: async () => (await files()).importCrontab,
      },
      {
        usage: 'rm <name>',
        summary: 'delete a flow; its runs are kept for 30 days',
        options: json,
        load: async () => (await files()).remove,
      },
      {
        usage: 'schema',
        summary: 'offline: print the JSON Schema of flow files, for editors',
        load: async () => (await files()).schema,
      },
      {
        usage: 'ls',
        summary: 'list flows, with their last run and their next slot',
        options: json,
        load: async () => (await runs()).list,
      },
      {
        usage: 'run <name>',
        summary: 'make a run',
        options: {
          '--date <date>': 'its business date (default: that of this moment)',
          ...params,
          ...waiting,
        },
        load: async () => (await runs()).run,
      },
      {
        usage: 'backfill <name>',
        summary: 'make a run for each slot in a span of dates, oldest first',
        options: {
          '--from <date>': 'the first business date',
          '--to <date>': 'the last business date',
          '--parallel <count>': 'how many may be under way at once (default: 1)',
          ...params,
          ...waiting,
        },
        load: async () => (await runs()).backfill,
      },
      {
        usage: 'runs <name>',
        summary: "list a flow's runs, newest first",
        options: {
          '--date <date>': 'only those of this business date',
          '--limit <count>': 'at most so many (default: 30, and all with --json)',
          ...json,
        },
        load: async () => (await runs()).runs,
      },
      {
        usage: 'show <name>',
        summary: 'show a run and its tasks',
        options: { ...whichRun, ...json },
        load: async () => (await runs()).show,
      },
      {
        usage: 'wait <name>',
        summary: "wait for a run's end, and exit with 0 if it succeeded and 1 if not",
        options: { ...whichRun, ...json },
        load: async () => (await runs()).wait,
      },
      {
        usage: 'forecast <name>',
        summary: 'say when the open run, or else the next, is expected to end',
        options: { ...whichRun, ...json },
        load: async () => (await runs()).forecast,
      },
      {
        usage: 'rerun <name>',
        summary: 'in the same run, repeat the failed tasks and all that depends on them',
        options: {
          '--from <task>': 'repeat this task, and not the failed ones',
          '--latest': "take the flow's present definition",
          ...whichRun,
          ...waiting,
        },
        load: async () => (await runs()).rerun,
      },
      {
        usage: 'mark <name> <task> <done|skipped>',
        summary: 'let a run go on without running a task',
        options: {
          '--reason <text>': 'why, for the log (required)',
          '--item <item>': 'one item of a task with `each`',
          '--output <name=value>': 'an output for the tasks after it (repeatable)',
          ...whichRun,
          ...waiting,
        },
        load: async () => (await runs()).mark,
      },
      {
        usage: 'approve <name> [task]',
        summary: 'answer yes to a task that asks',
        options: { ...whichRun, ...waiting },
        load: async () => (await runs()).approve,
      },
      {
        usage: 'reject <name> [task]',
        summary: 'answer no, which fails the task',
        options: { ...whichRun, ...waiting },
        load: async () => (await runs()).reject,
      },
      {
        usage: 'cancel <name>',
        summary: "stop a run's jobs, and start no more",
        options: { ...whichRun, ...waiting },
        load: async () => (await runs()).cancel,
      },
      {
        usage: 'pause <name>',
        summary: "let a flow's slots pass without runs",
        options: json,
        load: async () => (await runs()).pause,
      },
      {
        usage: 'resume <name>',
        summary: 'make a paused flow follow its schedule again',
        options: json,
        load: async () => (await runs()).resume,
      },
      {
        usage: 'signal <flow|event> [event]',
        summary: 'send an event to one flow, or to all of yours that wait for it',
        options: {
          '--date <date>':
            'its business date (default: that of the oldest run that lacks it, or of this moment)',
          ...requestId,
          ...json,
        },
        load: async () => (await runs()).signal,
      },
      {
        usage: 'notify-test [name]',
        summary: "send a trial notice to a flow's destinations, and exit with 1 if one fails",
        options: {
          '--mail <address>': 'try this address',
          '--webhook <name>': "try this one of the site's webhooks",
          ...json,
        },
        load: async () => (await runs()).notifyTest,
      },
    ],
  },
];
