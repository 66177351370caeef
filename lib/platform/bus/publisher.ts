import { createInbox, headers, type Msg, type NatsConnection, type ServerInfo } from 'nats';
import { z } from 'zod';
import { Refusal } from '../refusal.ts';
import type { Trace } from '../trace.ts';

const answerMsMax = 10_000;

export interface Outgoing {
  readonly subject: string;
  readonly data: Uint8Array;
  /** JetStream drops a second message with this id for two minutes. */
  readonly id?: string;
  readonly trace?: Trace | undefined;
}

interface Batch {
  readonly sequences: number[];
  unanswered: number;
  settle(error?: Error): void;
}

const answer = z.object({
  seq: z.number().optional(),
  error: z.object({ description: z.string() }).optional(),
});

/**
 * Before 2.11 each replica of a stream drops repeats by itself. After a change of leader they can disagree, and then lose
 * messages that were acknowledged. There a repeat is stored, and readers know it by its id.
 */
function dropsRepeatsSafely(info: ServerInfo | undefined): boolean {
  return !info?.cluster || info.version.localeCompare('2.11', 'en', { numeric: true }) >= 0;
}

/**
 * Publishes to JetStream and waits for every acknowledgement. The library's own `publish` makes a timer,
 * a promise and an error object for each message, which costs more than storing it; this makes one of
 * each for a batch.
 */
export class Publisher {
  private readonly nats: NatsConnection;
  private readonly inbox: string;
  private readonly batches = new Map<number, Batch>();
  private nextBatch = 0;

  constructor(nats: NatsConnection, inboxPrefix: string) {
    this.inbox = createInbox(inboxPrefix);
    this.nats = nats;
    nats.subscribe(`${this.inbox}.>`, {
      callback: (error, message) => {
        if (!error) this.acknowledge(message);
      },
    });
  }

  publish(messages: readonly Outgoing[]): Promise<number[]> {
    if (messages.length === 0) return Promise.resolve([]);

    return new Promise((resolve, reject) => {
      const key = this.nextBatch++;
      const timer = setTimeout(
        () => batch.settle(new Refusal('UNAVAILABLE', 'NATS did not confirm in time. Try again shortly.')),
        answerMsMax,
      );
      const batch: Batch = {
        sequences: [],
        unanswered: messages.length,
        settle: (error) => {
          clearTimeout(timer);
          this.batches.delete(key);
          if (error) reject(error);
          else resolve(batch.sequences);
        },
      };
      this.batches.set(key, batch);
      const dropsRepeats = dropsRepeatsSafely(this.nats.info);

      for (const [index, { subject, data, id, trace }] of messages.entries()) {
        const fields = headers();
        if (id !== undefined && dropsRepeats) fields.set('Nats-Msg-Id', id);
        if (trace) for (const [name, value] of Object.entries(trace)) fields.set(name, value);
        this.nats.publish(subject, data, { reply: `${this.inbox}.${key}.${index}`, headers: fields });
      }
    });
  }

  failAll(error: Error): void {
    for (const batch of this.batches.values()) batch.settle(error);
  }

  private acknowledge(message: Msg): void {
    const [key, index] = message.subject.slice(this.inbox.length + 1).split('.');
    const batch = this.batches.get(Number(key));
    if (!batch) return;

    // An empty answer is the server saying that no stream listens on the subject.
    const { seq, error } =
      message.data.length > 0 ? answer.parse(message.json()) : { seq: 0, error: undefined };
    if (error || !seq) {
      const cause = error?.description ?? 'its stream is not ready';
      batch.settle(new Refusal('UNAVAILABLE', `NATS did not store a message: ${cause}.`));
      return;
    }

    batch.sequences[Number(index)] = seq;
    if (--batch.unanswered === 0) batch.settle();
  }
}
