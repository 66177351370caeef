import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';

export interface Peer {
  /** Adds a job and returns its stored result: the command's output. With no command the job is empty. */
  run(command: string[]): Promise<string>;
  close(): Promise<void>;
}

export async function startBullMq(redisUrl: string, concurrency: number): Promise<Peer> {
  const name = 'bench';
  // A step has this LANG too, and loading it is a part of what a short program costs.
  const env = { PATH: process.env.PATH, LANG: 'C.UTF-8', REDIS_URL: redisUrl };
  const worker = fork(new URL('./bullmq-worker.js', import.meta.url), [name, String(concurrency)], { env });
  const connection = new Redis(redisUrl, { maxRetriesPerRequest: null });
  const queue = new Queue<{ command: string[] }, string>(name, { connection });
  // Each job that is awaited listens on the queue.
  queue.setMaxListeners(0);
  const events = new QueueEvents(name, { connection });
  await Promise.all([once(worker, 'message'), events.waitUntilReady()]);

  return {
    run: async (command) => (await queue.add('job', { command })).waitUntilFinished(events),
    async close() {
      worker.disconnect();
      await Promise.all([queue.close(), events.close()]);
      connection.disconnect();
    },
  };
}
