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

const secret = (): Promise<typeof import('../commands/secret.ts')> => import('../commands/secret.ts');

const secretCommands: CommandEntry[] = [
  {
    usage: 'set <name>',
    summary: 'create a secret or replace its value, which is read from stdin',
    options: { '--exact': 'keep every byte, even the line feed that ends a value of one line', ...json },
    load: async () => (await secret()).set,
  },
  {
    usage: 'ls',
    summary: 'list secrets, without their values',
    options: json,
    load: async () => (await secret()).list,
  },
  {
    usage: 'rm <name>',
    summary: 'delete a secret',
    options: json,
    load: async () => (await secret()).remove,
  },
  {
    usage: 'grant <name> <user>',
    summary: "let another user's jobs use a secret",
    options: { '--revoke': 'take the grant away', ...json },
    load: async () => (await secret()).grant,
  },
  {
    usage: 'reseal',
    summary: 'seal every secret with the newest sealing key',
    options: json,
    load: async () => (await secret()).reseal,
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
  { usage: 'secret', summary: 'passwords and keys for jobs', subcommands: secretCommands },
  {
    usage: 'profile',
    summary: 'security profiles, which narrow what users may do',
    subcommands: profileCommands,
  },
];
