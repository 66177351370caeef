// JetStream's own snapshots, which keep the sequence numbers that Redis refers to. The client library has no call for them.
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { createInbox, type NatsConnection } from 'nats';
import { z } from 'zod';
import { replicasOf } from '../../lib/platform/bus/bus.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import type { Stores } from './stores.ts';

const chunkBytes = 128 * 1024;
const answerMsMax = 60_000;
const lastAnswerMsMax = 3_600_000;

export const streamRecord = z.object({
  config: z.looseObject({ name: z.string().regex(/^OPSFRAME_\w+$/) }),
  state: z.looseObject({}),
});
export type StreamRecord = z.infer<typeof streamRecord>;

const refusal = z.object({ error: z.object({ description: z.string() }) });

async function ask(
  nats: NatsConnection,
  subject: string,
  data: string | Uint8Array,
  timeout = answerMsMax,
): Promise<unknown> {
  const answer = await nats.request(subject, data, { timeout });
  const text = answer.string();
  const value: unknown = text.startsWith('{') ? JSON.parse(text) : undefined;
  const cause = text.startsWith('-ERR') ? text : refusal.safeParse(value).data?.error.description;
  if (cause) throw new Failure(`NATS refused ${subject}: ${cause}.`);
  return value;
}

/** Those of events first, so that they are as near to Redis's instant as they can be. */
export async function streamNames({ nats }: Stores): Promise<string[]> {
  const names: string[] = [];
  for await (const name of (await nats.jetstreamManager()).streams.names())
    if (name.startsWith('OPSFRAME_')) names.push(name);
  return names.sort((one, other) => Number(one.endsWith('_BLOBS')) - Number(other.endsWith('_BLOBS')));
}

export async function dumpStream({ nats }: Stores, name: string, path: string): Promise<StreamRecord> {
  const inbox = createInbox();
  const chunks = nats.subscribe(inbox);
  const silence = setTimeout(() => chunks.unsubscribe(), answerMsMax);
  const file = await open(path, 'wx', 0o600);
  try {
    const request = JSON.stringify({ deliver_subject: inbox, no_consumers: true, chunk_size: chunkBytes });
    const record = streamRecord.parse(await ask(nats, `$JS.API.STREAM.SNAPSHOT.${name}`, request));
    for await (const chunk of chunks) {
      // From 2.10 on, the empty message that ends a snapshot tells of a failure in its status.
      if (chunk.data.length === 0 && (chunk.headers?.code ?? 0) < 300) return record;
      if (chunk.data.length === 0) break;
      await file.writeFile(chunk.data);
      chunk.respond();
      silence.refresh();
    }
    throw new Failure(`NATS broke off the snapshot of ${name}. Take the backup again.`);
  } finally {
    clearTimeout(silence);
    await file.close();
  }
}

export async function loadStream(
  { nats, natsUrl }: Stores,
  { config, state }: StreamRecord,
  path: string,
): Promise<void> {
  const request = JSON.stringify({ config: { ...config, num_replicas: replicasOf(natsUrl, nats) }, state });
  const answer = await ask(nats, `$JS.API.STREAM.RESTORE.${config.name}`, request);
  const subject = z.object({ deliver_subject: z.string() }).parse(answer).deliver_subject;
  for await (const chunk of createReadStream(path, { highWaterMark: chunkBytes }))
    await ask(nats, subject, chunk);
  await ask(nats, subject, '', lastAnswerMsMax);
}
