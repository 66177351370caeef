/** The peer's worker, in a process of its own as a partition is. Arguments: queue and concurrency. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Worker } from 'bullmq';
import { Redis } from 'ioredis';

const [queue = '', concurrency] = process.argv.slice(2);
const connection = new Redis(process.env.REDIS_URL ?? '', { maxRetriesPerRequest: null });

const worker = new Worker<{ command: string[] }, string>(
  queue,
  async ({ data }) => {
    const [program, ...words] = data.command;
    return program === undefined ? '' : (await promisify(execFile)(program, words)).stdout;
  },
  { connection, concurrency: Number(concurrency) },
);

await worker.waitUntilReady();
process.on('disconnect', () => process.exit());
process.send?.('ready');
