import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import { backoffMs, pause } from '../../../lib/platform/waiting.ts';

const lifeMs = 3000;
const waitMsMax = 20_000;

/** Calls for one terminal take turns. If a lease lapses, the workspace's version still lets only one of them commit. */
export class Leases {
  private readonly lease: Script<{ key: string; holder: string; lifeMs: number }, boolean>;

  constructor(store: Store) {
    this.lease = store.script([new URL('./scripts/lease.lua', import.meta.url)], z.boolean());
  }

  async hold<T>(user: string, terminal: string, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const lease = { key: `busy:${user}:${terminal}`, holder: randomUUID(), lifeMs };
    const startedAt = performance.now();
    for (let attempt = 0; !(await this.lease(lease)); attempt++) {
      signal.throwIfAborted();
      if (performance.now() - startedAt > waitMsMax)
        throw new Refusal(
          'ABORTED',
          `Your terminal ${terminal} is busy with another command. Wait, or name another with --terminal.`,
        );
      await pause(backoffMs(attempt) / 10, signal);
    }

    const renewal = setInterval(() => this.lease(lease).catch(() => undefined), lifeMs / 3);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await this.lease({ ...lease, lifeMs: 0 }).catch(() => undefined);
    }
  }
}
