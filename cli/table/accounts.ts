import { type CommandEntry, json } from './entry.ts';

const login = () => import('../commands/login.ts');
const user = () => import('../commands/user.ts');
const key = () => import('../commands/user-key.ts');

const passwordStdin = { '--password-stdin': 'read from stdin even if it is a terminal' };
const rightsHelp = 'a comma list of ADMIN, OPERATOR, SUBMIT, HOST, NOPASS, TRANSFER, LOG and EXEC, or NONE';

const keyCommands: CommandEntry[] = [
  {
    usage: 'create [user]',
    summary: 'make a key and print it; it is shown only once',
    options: {
      '--label <text>': 'what the key is for',
      '--expires <time>': 'after this long (12h, 90d) or at this ISO 8601 time (default: never)',
      ...json,
    },
    load: async () => (await key()).create,
  },
  { usage: 'list [user]', summary: 'list keys', options: json, load: async () => (await key()).list },
  {
    usage: 'revoke <id> [user]',
    summary: 'revoke a key',
    options: json,
    load: async () => (await key()).revoke,
  },
];

const userCommands: CommandEntry[] = [
  {
    usage: 'add <name>',
    summary: 'add a user; asks for the password',
    options: {
      '--rights <list>': `${rightsHelp} (default: SUBMIT)`,
      '--no-password': 'a user who logs in by API key only',
      ...passwordStdin,
      ...json,
    },
    load: async () => (await user()).add,
  },
  { usage: 'list', summary: 'list users', options: json, load: async () => (await user()).list },
  {
    usage: 'show [name]',
    summary: 'show a user (default: you)',
    options: json,
    load: async () => (await user()).show,
  },
  {
    usage: 'alter <name>',
    summary: "replace a user's rights",
    options: { '--rights <list>': rightsHelp, ...json },
    load: async () => (await user()).alter,
  },
  {
    usage: 'passwd [name]',
    summary: 'change a password (default: yours)',
    options: { ...passwordStdin, ...json },
    load: async () => (await user()).passwd,
  },
  {
    usage: 'delete <name>',
    summary: 'delete a user and their keys',
    options: json,
    load: async () => (await user()).remove,
  },
  { usage: 'key', summary: 'API keys, with which programs log in', subcommands: keyCommands },
];

export const accountCommands: CommandEntry[] = [
  {
    usage: 'login <user>',
    summary: 'sign in; asks for the password',
    options: { ...passwordStdin, ...json },
    load: async () => (await login()).login,
  },
  { usage: 'logout', summary: 'sign out', options: json, load: async () => (await login()).logout },
  {
    usage: 'token',
    summary: 'print a short-lived bearer token for a gRPC tool',
    options: json,
    load: async () => (await login()).token,
  },
  { usage: 'user', summary: 'users, rights and API keys', subcommands: userCommands },
];
