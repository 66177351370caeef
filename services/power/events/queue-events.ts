import { QueueEvent, QueueEventType } from '../../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { Queue } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { powerStream, powerSubject } from '../../../lib/contracts/subjects.ts';
import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { mayInQueue } from '../../../lib/platform/auth/scope.ts';
import type { Bus } from '../../../lib/platform/bus/bus.ts';
import type { Outgoing } from '../../../lib/platform/bus/publisher.ts';
import { readStream } from '../../../lib/platform/bus/reader.ts';
import { Repeats } from '../../../lib/platform/bus/repeats.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import { entryMessage, jobMessage, stepMessage } from '../encoding.ts';
import type { EventRow } from '../store/outbox-rows.ts';
import { queueOf } from '../store/records.ts';

export function outgoingEvent({ id, row }: OutboxRow<EventRow>): Outgoing {
  const event: QueueEvent = {
    id,
    type: QueueEventType[row.type],
    time: new Date(row.at),
    entry: entryMessage(row.entry),
    job: row.entry.queue === 'RDR' ? jobMessage(row.job) : undefined,
    step: row.step && stepMessage(row.step),
    actor: row.actor ?? '',
  };
  const subject = powerSubject(queueOf(row.entry), row.type);
  return { id, subject, data: QueueEvent.encode(event).finish(), trace: row.job.trace };
}

/** The events that the caller may see, from the stream, for ever. */
export async function* watchEvents(
  bus: Bus,
  principal: Principal,
  wanted: { afterSequence?: number | undefined; number: number },
  signal: AbortSignal,
): AsyncGenerator<{ sequence: number; event: QueueEvent }> {
  const start = wanted.afterSequence ?? (await bus.span(powerStream.name)).last;
  const repeats = new Repeats();
  for await (const batch of readStream(bus, powerStream.name, { start, signal })) {
    for (const { sequence, data } of batch) {
      const event = QueueEvent.decode(data);
      // Writers' events share the stream.
      if (!event.entry || repeats.isRepeat(event.id, sequence)) continue;
      const { owner, number, name, queue } = event.entry;
      const isAllowed = mayInQueue(principal, 'DISPLAY', {
        name,
        class: event.entry.class,
        queue: Queue[queue],
      });
      if (isAllowed && mayAccess(principal, owner) && (wanted.number === 0 || wanted.number === number))
        yield { sequence, event };
    }
  }
}
