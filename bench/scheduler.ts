import { setTimeout as delay } from 'node:timers/promises';
import { QueueEventType } from '../lib/contracts/gen/opsframe/power/v1/events.ts';
import { PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SchedulerServiceService } from '../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { Installation } from './installation.ts';
import { storeRequests } from './loads.ts';
import type { Row } from './measure.ts';

const storedCount = 100_000;
const dueCount = 1000;
const idleMs = 15_000;

/** The scheduler's and Redis's share of a core. */
async function idlePercent(installation: Installation): Promise<number> {
  const used = (): number =>
    ['scheduler', 'redis'].reduce((sum, name) => sum + (installation.cpuMs().get(name) ?? 0), 0);
  await delay(15_000);
  const before = used();
  await delay(idleMs);
  return (100 * (used() - before)) / idleMs;
}

/** On a default site, whose partitions start on the jobs while the rest are still being submitted. */
export function scheduler(): Promise<Row[]> {
  return Installation.with({}, async (installation) => {
    const client = installation.connect(SchedulerServiceService, 'scheduler');
    const later = Date.now() + 12 * 3_600_000;
    await storeRequests(client, 'S0', later);
    const idleFew = await idlePercent(installation);
    for (let batch = 1; batch < (storedCount - dueCount) / 1000; batch++)
      await storeRequests(client, `S${batch}`, later);
    const idleMany = await idlePercent(installation);

    const slot = Math.ceil(Date.now() / 1000) * 1000 + 5000;
    await storeRequests(client, 'DUE', slot);
    let queued = 0;
    let seenAt = 0;
    for await (const { event } of installation
      .connect(PowerServiceService, 'power')
      .watch({ afterSequence: 0, number: 0 })) {
      seenAt = Date.now();
      if (event?.type === QueueEventType.QUEUED && event.job && ++queued === dueCount) break;
    }

    const lateMs = seenAt - slot;
    return [
      {
        measure: '1,000 due of 100,000 stored, until all are seen queued',
        opsframe: `${lateMs} ms`,
        target: '< 2,000 ms',
        met: lateMs < 2000,
      },
      {
        measure: 'idle scheduler and Redis, 100,000 stored',
        opsframe: `${idleMany.toFixed(1)}% of a core`,
        peer: `${idleFew.toFixed(1)}% with 1,000`,
        target: 'no growth',
        // The kernel counts in steps of 10 ms, so a difference of a few steps is noise.
        met: idleMany < idleFew + 0.3,
      },
    ];
  });
}
