import { QueueEvent } from '../../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { powerStream, powerSubject } from '../../../lib/contracts/subjects.ts';
import type { Bus } from '../../../lib/platform/bus/bus.ts';
import { readStream } from '../../../lib/platform/bus/reader.ts';
import { originPrefix } from '../initiation/initiator.ts';
import type { RequestStore } from '../requests/store.ts';

const markName = 'job-ends';

/**
 * Wakes a request when its job ends. An event is only a hint, after which the request asks the spool, so
 * one that is repeated or forged does no harm.
 */
export async function followJobEnds(bus: Bus, requests: RequestStore, signal: AbortSignal): Promise<void> {
  const { last } = await bus.span(powerStream.name);
  const start = Math.min(Number((await requests.mark(markName)) ?? last), last);

  for await (const batch of readStream(bus, powerStream.name, {
    start,
    subject: powerSubject('rdr', 'ended'),
    signal,
  })) {
    const origins = batch.map(({ data }) => QueueEvent.decode(data).job?.origin ?? '');
    const keys = origins
      .filter((origin) => origin.startsWith(originPrefix))
      .map((origin) => origin.slice(originPrefix.length));
    if (keys.length > 0)
      await requests.wake(keys, { name: markName, value: batch.at(-1)?.sequence ?? start });
  }
}
