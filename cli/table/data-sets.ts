import { type CommandEntry, json } from './entry.ts';

const commands = () => import('../commands/data-sets.ts');

const volume = { '--volume <serial>': 'the volume' };

const layout = {
  '--copybook <file>': "the COBOL description of its records (default: the data set's own layout)",
  '--rule <rule>': `chooses among records or REDEFINES, as "DETAIL when KIND = 'D'" (repeatable)`,
};
const byField = () => import('../commands/data-set-fields.ts');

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
      ...layout,
      '--copybook <file>': 'the COBOL description of its records, to keep as its layout',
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
      '--code-page <name>': 'with --text or by field: what its text is in, if it does not say',
      ...layout,
      '--format <format>': 'print it by field, as csv (the default with --copybook) or json',
      '--json': 'the same as --format json',
    },
    load: async () => (await commands()).get,
  },
  {
    usage: 'convert <file-id> <new-file-id>',
    summary: 'copy a data set from EBCDIC to ASCII or back, field by field',
    options: {
      ...volume,
      ...layout,
      '--to <code-page>': 'ASCII, or an EBCDIC code page (default: ASCII from EBCDIC, and else IBM-037)',
      '--code-page <name>': 'what its text is in, if it does not say',
      '--keep-invalid': 'convert numeric fields that hold no number, such as blank ones, too',
      '--days <number>': 'until the copy expires (default: 7)',
      '--replace': 'replace an unexpired data set of the new id',
      ...json,
    },
    load: async () => (await byField()).convert,
  },
  {
    usage: 'layout <file-id>',
    summary: "show or set a data set's layout, by which COBOL and the web console find its fields",
    options: {
      ...volume,
      ...layout,
      '--copybook <file>': 'the COBOL description of its records',
      '--code-page <name>': 'say what its text is in; nothing is converted',
      '--remove': 'remove the layout',
      ...json,
    },
    load: async () => (await byField()).layout,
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
