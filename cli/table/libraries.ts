import { type CommandEntry, json } from './entry.ts';

const transfer = () => import('../commands/lib-transfer.ts');
const lib = () => import('../commands/lib.ts');

const type = { '--type <type>': 'the member type, such as PHASE, PROC or A' };

const subcommands: CommandEntry[] = [
  {
    usage: 'put <file> <member>',
    summary: 'store a file (- for stdin) as LIBRARY[.SUBLIB].MEMBER, or a directory as LIBRARY[.SUBLIB]',
    options: {
      '--type <type>': 'the member type (default: PHASE for a program, else the extension)',
      '--etag <etag>': 'replace only the revision that has this etag',
      ...json,
    },
    load: async () => (await transfer()).put,
  },
  {
    usage: 'get <member> [path]',
    summary: 'print a member, or write it to a file',
    options: {
      ...type,
      '--revision <number>': 'an earlier revision',
      '--text': 'as UTF-8 with plain line ends, however it was saved',
      '-r, --recursive': 'write all of LIBRARY[.SUBLIB] into the directory at path',
    },
    load: async () => (await transfer()).get,
  },
  {
    usage: 'ls [name]',
    summary: 'list libraries, or the members of LIBRARY[.SUBLIB[.MEMBER]]; a member may end in *',
    options: { ...type, ...json },
    load: async () => (await lib()).list,
  },
  {
    usage: 'history <member>',
    summary: "list a member's revisions",
    options: { ...type, ...json },
    load: async () => (await lib()).history,
  },
  {
    usage: 'rm <member>',
    summary: 'delete a member with its revisions; a name may end in *',
    options: { ...type, '-r, --recursive': 'delete LIBRARY[.SUBLIB] and all that it holds', ...json },
    load: async () => (await lib()).remove,
  },
  {
    usage: 'grant <library> <user> <level>',
    summary: "set a user's access, or with '*' everyone's: NULL, EXEC, LIST, EDIT or DEF",
    options: json,
    load: async () => (await lib()).grant,
  },
  {
    usage: 'revoke <library> <user>',
    summary: "remove a user's grant",
    options: json,
    load: async () => (await lib()).revoke,
  },
  {
    usage: 'access <library>',
    summary: 'show who may use a library',
    options: json,
    load: async () => (await lib()).access,
  },
];

export const libraryCommands: CommandEntry[] = [
  { usage: 'lib', summary: 'libraries of programs, procedures and source', subcommands },
];
