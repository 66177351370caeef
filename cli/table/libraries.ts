import { type CommandEntry, json } from './entry.ts';

const transfer = () => import('../commands/lib-transfer.ts');
const lib = () => import('../commands/lib.ts');

const tools = () => import('../commands/lib-search.ts');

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
    usage: 'edit <member>',
    summary: 'change a member in $EDITOR, under the lock and the audit of an edit session',
    options: type,
    load: async () => (await import('../commands/lib-edit.ts')).editInEditor,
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
    usage: 'diff <member> [other]',
    summary: 'print a unified diff of two members, or of two revisions of one (default: the last two)',
    options: { ...type, '--from <revision>': 'the older revision', '--to <revision>': 'the newer revision' },
    load: async () => (await tools()).diff,
  },
  {
    usage: 'scan <text> [place]',
    summary: 'print the lines that hold a text, in LIBRARY[.SUBLIB], a group such as PAY*, or all libraries',
    options: {
      ...type,
      '--name <name>': 'only these members; the name may end in *',
      '--zone <columns>': 'only these columns, such as 8-72',
      '--exact': 'in exactly that case',
      ...json,
    },
    load: async () => (await tools()).scan,
  },
  {
    usage: 'export-git <library>',
    summary: "print the history of LIBRARY[.SUBLIB]'s members as a stream for `git fast-import`",
    options: { '--branch <name>': 'the branch (default: main)' },
    load: async () => (await import('../commands/lib-git.ts')).exportGit,
  },
  {
    usage: 'rm <member>',
    summary: "purge a member, which the editor's RECOVER can bring back; a name may end in *",
    options: {
      ...type,
      '-r, --recursive': 'delete LIBRARY[.SUBLIB] and all that it holds',
      '--erase': 'leave nothing to recover',
      ...json,
    },
    load: async () => (await lib()).remove,
  },
  {
    usage: 'grant <library> <user> <level>',
    summary: "set a user's access, or with '*' everyone's: NULL, EXEC, LIST, EDIT, DEF, DEFL or DEFS",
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
  {
    usage: 'edit [commands...]',
    summary: 'run BIM-EDIT commands (`opsframe edit help`); without any, read them from stdin or a terminal',
    options: {
      '--file <file>': 'read the commands from this file',
      '--terminal <name>': 'use the sessions of this terminal (default: MAIN)',
      '--answer <answers>': "answer maps in turn, as in 'NAME=Ann,DEPT=7;PF3'",
      '--rows <count>': 'the lines of a screen (default: 20)',
      '--request-id <id>': 'a repeat with the same id runs nothing again',
      ...json,
    },
    load: async () => (await import('../commands/edit.ts')).edit,
  },
];
