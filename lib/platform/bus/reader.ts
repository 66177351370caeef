import { AckPolicy, type ConsumerInfo, DeliverPolicy, type JsMsg, nanos } from 'nats';
import { readTrace, type Trace } from '../trace.ts';
import { type Bus, busUnavailable } from './bus.ts';

const messagesPerFetch = 500;
const fetchMs = 10_000;
/** The server forgets a consumer that nobody has pulled from for twice this long. */
const absenceMsMax = 30_000;

export interface Stored {
  readonly sequence: number;
  /** When the stream stored it, to a millisecond or so. */
  readonly at: number;
  readonly subject: string;
  readonly data: Uint8Array;
  readonly trace: Trace | undefined;
}

export interface Range {
  /** Starts after this sequence number, or at the first message stored at or after this time. */
  readonly start: number | Date;
  /** Ends with this sequence number, or sooner at the stream's end. Without it, follows for ever. */
  readonly last?: number;
  /** Only the messages on this subject, which may hold wildcards. */
  readonly subject?: string;
  readonly signal: AbortSignal;
}

function storedOf(message: JsMsg): Stored {
  const trace = readTrace((name) => message.headers?.get(name) || undefined);
  return {
    sequence: message.seq,
    at: Math.floor(message.info.timestampNanos / 1e6),
    subject: message.subject,
    data: message.data,
    trace,
  };
}

function addConsumer(
  bus: Bus,
  stream: string,
  start: number | Date,
  subject: string | undefined,
): Promise<ConsumerInfo> {
  const position =
    typeof start === 'number'
      ? { deliver_policy: DeliverPolicy.StartSequence, opt_start_seq: start + 1 }
      : { deliver_policy: DeliverPolicy.StartTime, opt_start_time: start.toISOString() };
  return bus.run(() =>
    bus.manager.consumers.add(stream, {
      ...position,
      filter_subject: subject,
      ack_policy: AckPolicy.None,
      mem_storage: true,
      num_replicas: 1,
      inactive_threshold: nanos(2 * absenceMsMax),
    }),
  );
}

/** Reads through one consumer. Returns true at the end of the range, or false if another must take over. */
async function* consume(bus: Bus, info: ConsumerInfo, range: Range): AsyncGenerator<Stored[], boolean> {
  const { last, signal } = range;
  const connection = bus.connection;
  const consumer = bus.nats.jetstream().consumers.getPullConsumerFor(info);
  let delivered = 0;

  for (;;) {
    signal.throwIfAborted();
    connection.throwIfAborted();
    const fetchedAt = performance.now();
    const messages = await consumer.fetch({ max_messages: messagesPerFetch, expires: fetchMs });
    const stop = (): void => messages.stop();
    for (const source of [signal, connection]) source.addEventListener('abort', stop);

    let batch: Stored[] = [];
    try {
      for await (const message of messages) {
        if (message.info.deliverySequence !== ++delivered) return false;
        if (last === undefined || message.seq <= last) batch.push(storedOf(message));

        const ended = last !== undefined && (message.seq >= last || message.info.pending === 0);
        if (batch.length > 0 && (ended || messages.getPending() <= 1)) {
          yield batch;
          batch = [];
        }
        if (ended) return true;
      }
    } catch (error) {
      throw busUnavailable(error);
    } finally {
      for (const source of [signal, connection]) source.removeEventListener('abort', stop);
      stop();
    }

    if (batch.length > 0) yield batch;
    if (performance.now() - fetchedAt > absenceMsMax) return false;
  }
}

/**
 * Reads a stream in order, in batches of whatever has arrived. It holds one fetch at most, however slow
 * its caller is; the library's ordered consumer buffers without a limit.
 */
export async function* readStream(bus: Bus, stream: string, range: Range): AsyncGenerator<Stored[]> {
  let { start } = range;
  for (;;) {
    const info = await addConsumer(bus, stream, start, range.subject);
    const batches = consume(bus, info, range);
    try {
      if (range.last !== undefined && info.num_pending === 0) return;
      let next = await batches.next();
      for (; !next.done; next = await batches.next()) {
        start = next.value.at(-1)?.sequence ?? start;
        yield next.value;
      }
      if (next.value) return;
    } finally {
      await batches.return(true);
      bus.manager.consumers.delete(stream, info.name).catch(() => undefined);
    }
  }
}
