import { type CommandEntry, json } from './entry.ts';

const commands = () => import('../commands/data-sets.ts');

const volume = { '--volume <serial>': 'the volume' };

const subcommands: CommandEntry[] = [
  {
    usage: 'put <file> <file-id>',
    summary: 'store a file (- for stdin) as a data set; without --text, byte for byte',
    options: {
      ...volume,
      '--recfm <format>': 'its records: F (fixed), V, U or TEXT',
      '--lrecl <bytes>': 'the length of a fixed record, or the greatest of any other',
      '--text': 'make a record of each line, however the file was saved',
      '--code-page <name>': 'what its text is in, such as IBM-037; with --text, what to convert it to',
      '--days <number>': 'until it expires (default: 7)',
      '--replace': 'replace an unexpired data set of that id',
      '--append': 'add to a data set, or insert into a KSDS',
      ...json,
    },
    load: async () => (await commands()).put,
  },
  {
    usage: 'get <file-id> [path]',
    summary: 'print a data set, or write it to a file; without --text, byte for byte',
    options: {
      ...volume,
      '--text': 'a line of UTF-8 for each record',
      '--code-page <name>': 'with --text: what its text is in, if it does not say',
    },
    load: async () => (await commands()).get,
  },
  {
    usage: 'ls [file-id]',
    summary: 'list data sets; a file id may end in *',
    options: { ...volume, ...json },
    load: async () => (await commands()).list,
  },
  {
    usage: 'rm <file-id>',
    summary: 'delete a data set',
    options: { ...volume, '--purge': 'even if it has not expired', ...json },
    load: async () => (await commands()).remove,
  },
];

export const dataSetCommands: CommandEntry[] = [
  { usage: 'dataset', summary: 'files on the disk volumes', subcommands },
];
