import { type CommandEntry, json } from './entry.ts';

const login = () => import('../commands/login.ts');
const user = () => import('../commands/user.ts');
const key = () => import('../commands/user-key.ts');
const profile = () => import('../commands/profile.ts');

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
      '--profile <name>': 'their security profile (default: PROFILE)',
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
    summary: "replace a user's rights or profile, or revoke them",
    options: {
      '--rights <list>': rightsHelp,
      '--profile <name>': 'their security profile',
      '--revoke': 'stop them at once, with their keys and all that runs in their name',
      '--resume': 'undo --revoke, and unlock their password',
      ...json,
    },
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

const profileCommands: CommandEntry[] = [
  { usage: 'list', summary: 'list profiles', options: json, load: async () => (await profile()).list },
  {
    usage: 'export [name]',
    summary: 'print profiles as YAML',
    options: json,
    load: async () => (await profile()).exportProfiles,
  },
  {
    usage: 'apply <file>',
    summary: 'store the profiles of a YAML file, all or none',
    options: json,
    load: async () => (await profile()).apply,
  },
  {
    usage: 'delete <name>',
    summary: 'delete a profile that no user has',
    options: json,
    load: async () => (await profile()).remove,
  },
];

export const accountCommands: CommandEntry[] = [
  {
    usage: 'login <user>',
    summary: 'sign in; asks for the password',
    options: { '--new-password': 'change it too, as an expired one needs', ...passwordStdin, ...json },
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
  {
    usage: 'profile',
    summary: 'security profiles, which narrow what users may do',
    subcommands: profileCommands,
  },
];
