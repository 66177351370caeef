import type { Log } from '../log.ts';
import { Refusal } from '../refusal.ts';
import type { Store } from './store.ts';

/** Refuses a Redis that may drop keys, and warns of one that may lose confirmed writes. */
export async function checkDurability(store: Store, log: Log): Promise<void> {
  const info = await store.run((redis) => redis.info());
  const field = (name: string): string | undefined => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];

  const policy = field('maxmemory_policy');
  if (policy !== 'noeviction') {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Redis may evict keys (maxmemory-policy is ${policy}), which would lose jobs. Set it to noeviction.`,
    );
  }

  if (field('aof_enabled') !== '1') {
    log.warn(
      'Redis has no AOF, so its restart loses confirmed work. Set appendonly yes and appendfsync always.',
    );
    return;
  }
  // Managed servers often forbid CONFIG.
  const setting = await store.redis.config('GET', 'appendfsync').catch(() => undefined);
  if (setting && !JSON.stringify(setting).includes('always')) {
    log.warn('Redis syncs its AOF late, so a power cut can lose confirmed work. Set appendfsync always.');
  }
}

export function requireKnownFormat(place: string, stored: number, known: number): void {
  if (stored <= known) return;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `${place} has format ${stored}, and this release knows format ${known}. Run the newer release.`,
  );
}

/** Marks a new store with its format, and refuses one that a newer release wrote. */
export async function checkFormat(store: Store, known: number): Promise<void> {
  const key = `${store.prefix}format`;
  const stored = await store.run(async (redis) => {
    // A Redis that is full takes no write, and its services must still start, so that room can be made.
    if (!(await redis.exists(key))) await redis.set(key, known, 'NX');
    return redis.get(key);
  });
  requireKnownFormat(`The store ${store.prefix}*`, Number(stored), known);
}
