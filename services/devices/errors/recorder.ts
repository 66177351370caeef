import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Clock } from '../../../lib/platform/clock.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';

const errorsMax = 500;
const textLengthMax = 300;

const deviceError = z.object({ at: z.number(), address: z.string(), text: z.string() });
type DeviceError = z.infer<typeof deviceError>;

/** The recorder file: the latest device errors. It is in Redis, since the volume may be what has failed. */
export class Recorder {
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly add: Script<object, boolean>;
  private readonly standing = new Map<string, string>();

  constructor(store: Store, clock: Clock) {
    this.store = store;
    this.clock = clock;
    this.add = store.script([new URL('./scripts/record.lua', import.meta.url)], z.boolean());
  }

  /** A fault that lasts is recorded once, until `clear`. Returns whether it was new. */
  async record(address: string, text: string): Promise<boolean> {
    if (this.standing.get(address) === text) return false;
    const error = { at: this.clock.now(), address, text: text.replace(/\s+/g, ' ').slice(0, textLengthMax) };
    await this.add({ request: `request:${randomUUID()}`, error, errorsMax });
    this.standing.set(address, text);
    return true;
  }

  clear(address: string): void {
    this.standing.delete(address);
  }

  async list(): Promise<DeviceError[]> {
    const rows = await this.store.run((redis) => redis.lrange(`${this.store.prefix}recorder`, 0, -1));
    return rows.map((row) => deviceError.parse(JSON.parse(row)));
  }
}
