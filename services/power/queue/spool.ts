import type { z } from 'zod';
import type { Blobs } from '../../../lib/platform/bus/blobs.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { Notifications } from '../../../lib/platform/store/notifications.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Site } from '../site-settings.ts';

const sharedSteps = new URL('./scripts/spool.lua', import.meta.url);

/** Data up to this size stays in Redis beside its entry; more goes to JetStream. */
export const inlineBytesMax = 8 * 1024;

/** What the scripts notify. `cancel` names a worker; `ended` and `progress` name a job. */
type Topic =
  | 'ready'
  | 'transmit'
  | 'partitions'
  | 'notices'
  | 'tasks'
  | 'writers'
  | 'writer-events'
  | `cancel:${string}`
  | `ended:${number}`
  | `progress:${number}`;

/** The stores that every part of the spool works on. */
export class Spool {
  readonly store: Store;
  readonly blobs: Blobs;
  readonly clock: Clock;
  readonly site: Site;
  /** This installation's name among others. */
  readonly node: string;
  readonly notifications: Notifications<Topic>;
  private readonly afterScript: () => void;

  constructor(
    store: Store,
    blobs: Blobs,
    { clock, site }: { clock: Clock; site: Site },
    afterScript: () => void,
  ) {
    this.site = site;
    this.node = site.node ?? site.system;
    this.store = store;
    this.blobs = blobs;
    this.clock = clock;
    this.notifications = new Notifications(store);
    this.afterScript = afterScript;
  }

  /** A script that has spool.lua's steps and the time as `now`, and whose events are relayed at once. */
  script<Input extends object, Result>(
    files: readonly URL[],
    result: z.ZodType<Result>,
  ): Script<Input, Result> {
    const run = this.store.script<Input, Result>([sharedSteps, ...files], result);
    const { spoolBytesMax, retentionDays } = this.site;
    const retentionMs = retentionDays && Math.ceil(retentionDays * 86_400_000);
    const nodes = Object.fromEntries(Object.keys(this.site.nodes).map((name) => [name, true]));
    return async (input, bytes) => {
      const answer = await run({ ...input, now: this.clock.now(), nodes, spoolBytesMax, retentionMs }, bytes);
      this.afterScript();
      return answer;
    };
  }
}

export function spoolFull({ site }: Spool): Refusal {
  return new Refusal(
    'RESOURCE_EXHAUSTED',
    `The spool is at its limit of ${site.spoolBytesMax} bytes, so it takes nothing new. Delete or offload entries; D BIGGEST shows the largest.`,
    { reason: 'SPOOL_FULL' },
  );
}
