import type { Blobs } from '../../../lib/platform/bus/blobs.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Site } from '../site-settings.ts';
import type { SpoolStore } from '../store/store.ts';

/** Data up to this size stays in Redis beside its entry; more goes to JetStream. */
export const inlineBytesMax = 8 * 1024;

/** The stores and settings that every part of the spool works on. */
export interface Spool {
  readonly store: SpoolStore;
  readonly blobs: Blobs;
  readonly clock: Clock;
  readonly site: Site;
  /** This installation's name among others. */
  readonly node: string;
}

export function spoolFull({ site }: Spool): Refusal {
  return new Refusal(
    'RESOURCE_EXHAUSTED',
    `The spool is at its limit of ${site.spoolBytesMax} bytes, so it takes nothing new. Delete or offload entries; D BIGGEST shows the largest.`,
    { reason: 'SPOOL_FULL' },
  );
}
