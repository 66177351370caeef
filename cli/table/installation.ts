import { services } from '../../installation/catalog.ts';
import { type CommandEntry, json } from './entry.ts';

export const installationCommands: CommandEntry[] = [
  {
    usage: 'up',
    summary: 'start Redis, NATS and every service, and keep them running',
    options: { '-d, --detach': 'run in the background, and return when all are ready', ...json },
    load: async () => (await import('../commands/up.ts')).up,
  },
  {
    usage: 'down',
    summary: 'stop everything; the data stays',
    options: json,
    load: async () => (await import('../commands/down.ts')).down,
  },
  {
    usage: 'status',
    summary: 'list the processes and their addresses',
    options: json,
    load: async () => (await import('../commands/status.ts')).status,
  },
  {
    usage: 'serve <service>',
    summary: `run one service: ${services.map(({ name }) => name).join(', ')}`,
    options: { '--partitions <list>': 'the partitions to run and their classes, such as F6=A6,F7=B' },
    load: async () => (await import('../commands/serve.ts')).serve,
  },
  {
    usage: 'open',
    summary: 'open the web console, signed in, with a one-time link',
    options: {
      '--print': 'only print the link',
      '--url <address>': 'the web console of another installation, or behind a proxy',
      ...json,
    },
    load: async () => (await import('../commands/open.ts')).open,
  },
  {
    usage: 'doctor',
    summary: 'check the installation, and say how to mend what is wrong',
    options: json,
    load: async () => (await import('../commands/doctor.ts')).doctor,
  },
  {
    usage: 'backup <directory>',
    summary: 'copy every store into a new directory, while jobs go on',
    options: {
      '--keep <count>': 'make a dated folder in the directory, and keep only the newest so many',
      ...json,
    },
    load: async () => (await import('../commands/backup.ts')).backup,
  },
  {
    usage: 'restore <directory>',
    summary: 'fill an empty home from a backup, or from the newest in a directory of them',
    options: { '--no-hold': 'let the jobs that were waiting run: nothing has run since the backup', ...json },
    load: async () => (await import('../commands/backup.ts')).restore,
  },
  {
    usage: 'init [directory]',
    summary: 'make the secrets, certificates and kustomization of a site on Kubernetes or Compose',
    options: {
      '--overlay <name>': 'dev (the default; also for Compose) or production',
      '--image <name>': 'the image, as your cluster pulls it',
      '--redis-url <url>': 'use this Redis, and deploy none',
      '--nats-url <url>': 'use this NATS, and deploy none',
      '--new-secrets': 'for a site from git that is not deployed: make its secrets anew',
      '--names <list>': 'more host names and addresses for the certificates',
      ...json,
    },
    load: async () => (await import('../commands/init.ts')).init,
  },
  {
    usage: 'rotate <secret> [directory]',
    summary:
      'replace the signing-key, sealing-key, certificates or authority of a site; by default of the home',
    load: async () => (await import('../commands/init.ts')).rotate,
  },
  {
    usage: 'supervise',
    summary: 'the background half of up --detach',
    hidden: true,
    load: async () => (await import('../commands/supervise.ts')).runDetached,
  },
];
