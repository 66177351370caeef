import { type CommandEntry, json } from './entry.ts';

const rules = () => import('../commands/rules.ts');

const ruleCommands: CommandEntry[] = [
  {
    usage: 'list',
    summary: 'list the files of definitions',
    options: json,
    load: async () => (await rules()).list,
  },
  {
    usage: 'export [kind] [name]',
    summary: 'print files as YAML: of kind MSG, CMD, ONLINE, PFKEY, STARTUP or FILTER',
    options: json,
    load: async () => (await rules()).exportRules,
  },
  {
    usage: 'apply <file...>',
    summary: 'store the definitions of YAML files, all or none',
    options: {
      '--dry-run': 'only check them',
      '--take-over': 'give your rights to the unchanged actions and commands too',
      ...json,
    },
    load: async () => (await rules()).apply,
  },
  {
    usage: 'test [file]',
    summary: 'show what the actions of a YAML file, or those in force, would have done',
    options: {
      '--lines <file>': 'with these messages, a line each, or - for a pipe; with a YAML file this is offline',
      '--since <time>': 'with the log from this time (default: 1h)',
      '--until <time>': 'up to this time',
      '--zone <zone>': "of the actions' times and days (default: the site's)",
      ...json,
    },
    load: async () => (await import('../commands/rules-test.ts')).test,
  },
  {
    usage: 'explain [file]',
    summary: 'say in English what each action does; of those in force, with their hits',
    options: json,
    load: async () => (await rules()).explainRules,
  },
];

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
    options: { '--filter <name>': 'show it through this FILTER file' },
    load: async () => (await import('../commands/console.ts')).liveConsole,
    subcommands: [
      {
        usage: 'feed [file]',
        summary: "put another system's lines on the console, from a file or a pipe",
        options: { '--origin <name>': 'where they come from (default: this host)', ...json },
        load: async () => (await import('../commands/console.ts')).feed,
      },
    ],
  },
  { usage: 'rules', summary: "the console's actions, commands, keys and filters", subcommands: ruleCommands },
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
      '--like <pattern>': 'lines that hold this text, with * and ? as wildcards',
      '--regex <expression>': "lines that match this expression, in RE2's syntax",
      '--case': 'the text in exactly this case',
      '--route <code>': 'one routing code, such as 9 for the security audit',
      '--where <conditions>': "more conditions or a named filter, as in BROWSE: 'OPID=ANN TAG=NVMSG'",
      '--trace <id>': 'the messages of one trace',
      '--filter <name>': 'through this FILTER file',
      '-C, --context <count>': 'with so many records before and after each',
      '--backward': 'the newest first',
      '--count <by>': 'only count them: by message, job, partition, minute, hour or day',
      '--print [operands]': "in the layout of PRINT, with its operands: '500 PREFIX=ALL'",
      '--statistics': "print CMDMON's command statistics as CSV",
      '--out <file>': 'write --print or --statistics to this file',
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
      '--subscriber <name>': 'as this subscriber of the site file',
      '--url': 'print the subscribe-only NATS URL for other programs, and stop',
      ...json,
    },
    load: async () => (await import('../commands/events.ts')).events,
  },
];
