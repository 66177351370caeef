import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type FlowJob, FlowProducer, Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';

/** A job of a flow, with those that must end before it. */
export interface FlowStep {
  readonly command: string[];
  readonly after: FlowStep[];
}

export interface Peer {
  /** Adds a job and returns its stored result: the command's output. With no command the job is empty. */
  run(command: string[]): Promise<string>;
  /** Adds a flow, and waits for its last job. */
  runFlow(last: FlowStep): Promise<unknown>;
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
  const producer = new FlowProducer({ connection });
  const jobOf = ({ command, after }: FlowStep): FlowJob => ({
    name: 'job',
    queueName: name,
    data: { command },
    children: after.map(jobOf),
  });
  await Promise.all([once(worker, 'message'), events.waitUntilReady()]);

  return {
    run: async (command) => (await queue.add('job', { command })).waitUntilFinished(events),
    runFlow: async (last) => (await producer.add(jobOf(last))).job.waitUntilFinished(events),
    async close() {
      worker.disconnect();
      await Promise.all([queue.close(), events.close(), producer.close()]);
      connection.disconnect();
    },
  };
}
