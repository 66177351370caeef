import { services } from '../installation/catalog.ts';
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
    usage: 'supervise',
    summary: 'the background half of up --detach',
    hidden: true,
    load: async () => (await import('../installation/detach.ts')).runDetached,
  },
];
