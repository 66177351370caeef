import { type CommandEntry, json } from './entry.ts';

const unlabelled = { '--unlabelled': 'read labels as data: each tape mark ends a file' };
const lrecl = { '--lrecl <bytes>': 'the record length; for V, with the four bytes before each record' };
const codePage = {
  '--code-page <name>':
    "the text's code page on the tape; implies --text (default: IBM-037, or UTF-8 with ASCII labels)",
};

const subcommands: CommandEntry[] = [
  {
    usage: 'map <image>',
    summary: 'list the labels, files and block counts of an AWS or HET image',
    options: { ...unlabelled, ...json },
    load: async () => (await import('../commands/tape-map.ts')).map,
  },
  {
    usage: 'export <image> <file> [output]',
    summary: 'print one file of an image, named by its number or file id, or write it to output',
    options: {
      '--text': 'convert records to lines of UTF-8',
      ...codePage,
      '--recfm <format>': "F, FB, V, VB, VS, VBS, D, DB or U, in place of the label's",
      ...lrecl,
      '--blocks': 'the bytes of the blocks as they are, whatever the format',
      '--partial': "take this reel's part of a file that lies on several",
      ...unlabelled,
      ...json,
    },
    load: async () => (await import('../commands/tape-export.ts')).exportFile,
  },
  {
    usage: 'import <image> <file>',
    summary: 'add a file (- for stdin) to the end of a labelled image',
    options: {
      '--volume <serial>': 'the serial of a new image, or the one that an old image must have',
      '--owner <name>': 'the owner of a new image',
      '--ascii-labels': 'give a new image ASCII labels, not EBCDIC',
      '--id <file-id>': "at most 17 characters (default: from the file's name)",
      '--expires <date>': 'a date such as 2027-01-04, or never',
      '--text': 'convert lines to records (default: FB 80)',
      ...codePage,
      '--recfm <format>': 'F, FB, V, VB, VS, VBS, D, DB or U (default: plain bytes, or FB with --lrecl)',
      ...lrecl,
      '--blksize <bytes>': 'the block length (default: as near to 32760 as fits)',
      ...json,
    },
    load: async () => (await import('../commands/tape-import.ts')).importFile,
  },
  {
    usage: 'put <image>',
    summary: 'store an image in the tape library, under the serial in its label',
    options: {
      '--replace': 'in the place of a tape with that serial',
      '--owner <user>': 'for an operator: whose tape it is',
      ...json,
    },
    load: async () => (await import('../commands/tape-library.ts')).put,
  },
  {
    usage: 'get <serial> [output]',
    summary: 'copy an image out of the tape library',
    load: async () => (await import('../commands/tape-library.ts')).get,
  },
  {
    usage: 'ls [serial]',
    summary: 'list the tapes of the library, with their files',
    options: { ...json },
    load: async () => (await import('../commands/tape-library.ts')).list,
  },
  {
    usage: 'rm <serial>',
    summary: 'delete a tape from the library',
    options: { '--purge': 'even if it has unexpired files', ...json },
    load: async () => (await import('../commands/tape-library.ts')).remove,
  },
];

export const tapeCommands: CommandEntry[] = [
  { usage: 'tape', summary: 'map and fill tape images offline, and keep the tape library', subcommands },
];
