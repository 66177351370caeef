/** Events for the tasks that wait for them, from a caller or from NATS. */
import { z } from 'zod';
import { partsOfFlowSignal } from '../../../../lib/contracts/subjects.ts';
import { businessDateOf } from '../../../../lib/flow/timing.ts';
import { hasRight, type Principal } from '../../../../lib/platform/auth/principal.ts';
import type { Stored } from '../../../../lib/platform/bus/reader.ts';
import { isPassing, messageOf, Refusal } from '../../../../lib/platform/refusal.ts';
import { flowMessages } from '../messages.ts';
import type { FlowParts } from '../parts.ts';
import type { FlowEventRow } from '../store/records.ts';
import { asText } from '../store/writes.ts';
import { timingOf } from '../timing.ts';
import { checkedDate, type FoundFlow, findFlow, requireMayChange } from './names.ts';
import { type Order, once } from './once.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'clock'>;

export interface Signal {
  readonly flow: string;
  readonly event: string;
  readonly date: string;
}

const deliveries = z.array(z.object({ flow: z.string(), owner: z.string(), date: z.string() }));
const natsPayload = z.strictObject({ flow: z.string().default(''), date: z.string().default('') });

/** A console sends its text in capitals, so an event's case does not count. */
const eventsLike = ({ record }: FoundFlow, event: string): string[] =>
  record.events.filter((name) => name.toLowerCase() === event.toLowerCase());

async function flowsFor(
  { store }: Parts,
  principal: Principal,
  { flow, event }: Signal,
): Promise<FoundFlow[]> {
  const among = async (start: string): Promise<FoundFlow[]> => {
    const found = await Promise.all(
      (await store.flowKeys(start)).map(async (key) => ({ key, stored: await store.flow(key) })),
    );
    return found
      .flatMap(({ key, stored }) => (stored ? { ...stored, key } : []))
      .filter((each) => eventsLike(each, event).length > 0);
  };
  const own = flow
    ? [await findFlow(store, principal, flow)].filter((each) => eventsLike(each, event).length > 0)
    : await among(`${principal.name}/`);
  const found = own.length === 0 && !flow && hasRight(principal, 'OPERATOR') ? await among('') : own;
  if (found.length > 0) return found;
  const who = flow ? `Flow ${flow} has no task that` : `No flow that ${principal.name} may see`;
  throw new Refusal(
    'NOT_FOUND',
    `${who} waits for the event ${event.slice(0, 100)}. Check its spelling, or apply the flow first.`,
  );
}

async function usualDateOf(
  parts: Parts,
  { key, record }: FoundFlow,
  event: string,
  sentAt: number,
): Promise<string> {
  const { store } = parts;
  for (const { date } of await store.heads(await store.openRunIds(key)))
    if (!(await store.signaller(key, date, event))) return date;
  const { flow, zone } = await timingOf(parts, record);
  const today = businessDateOf(flow, sentAt, zone);
  const last = await store.latestRun(key);
  if (last?.state !== 'FAILED' || last.date === today || (await store.signaller(key, last.date, event)))
    return today;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `The event could be for ${today}, or for the failed run of ${record.name} for ${last.date}, which lacks it. Send it with its date.`,
    { field: 'date' },
  );
}

/** Gives the flows and the dates for which the event is kept. */
export function signal(
  parts: Parts,
  order: Order,
  given: Signal,
  sentAt = parts.clock.now(),
): Promise<z.infer<typeof deliveries>> {
  const { store } = parts;
  const actor = order.principal.name;
  if (given.date) checkedDate(given.date, 'date');
  return once(store, order, 'signal', deliveries, async (request) => {
    const signals: { key: string; owner: string; flow: string; date: string; event: string }[] = [];
    for (const found of await flowsFor(parts, order.principal, given)) {
      const { owner, name: flow } = found.record;
      requireMayChange(order.principal, owner);
      for (const event of eventsLike(found, given.event))
        signals.push({
          key: found.key,
          owner,
          flow,
          event,
          date: given.date || (await usualDateOf(parts, found, event, sentAt)),
        });
    }
    const events = signals.map(
      ({ owner, flow, date, event }): FlowEventRow => ({
        type: 'SIGNALLED',
        at: sentAt,
        owner,
        flow,
        date,
        actor,
        text: event,
      }),
    );
    return (
      await store.scripts.signal({
        request,
        answer: JSON.stringify(signals),
        actor,
        signals,
        events: asText(events),
      })
    ).answer;
  });
}

/** NATS has checked that the sender may publish for that owner. The event reaches only that owner's flows. */
export async function takeNatsSignal(parts: Parts, { subject, data, sequence, at }: Stored): Promise<void> {
  const { owner, event } = partsOfFlowSignal(subject);
  try {
    const payload = natsPayload.safeParse(JSON.parse(Buffer.from(data).toString().trim() || '{}'));
    if (!payload.success)
      throw new Refusal('INVALID_ARGUMENT', 'Its payload must be empty, or JSON with "flow" or "date".');
    const principal: Principal = { kind: 'user', name: owner, rights: [] };
    await signal(parts, { principal, requestId: `nats ${sequence} ${at}` }, { ...payload.data, event }, at);
  } catch (error) {
    if (isPassing(error)) throw error;
    const lines = [flowMessages.signalLost(subject.slice(0, 200), messageOf(error))];
    await parts.store.commit({ errands: [{ kind: 'console', user: '', at, level: 'WARNING', lines }] });
  }
}
