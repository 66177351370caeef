import type { Redis } from 'ioredis';
import type { ServerUrl } from '../config/server-url.ts';
import { Refusal } from '../refusal.ts';
import { Sentinels } from './sentinels.ts';

const waitMsMax = 1500;

/** Sentinel promotes the replica that has most, so what one replica had before a failover began outlives the primary. */
export class Replication {
  private readonly redis: Redis;
  private readonly sentinels: Sentinels;
  private next: Promise<number> | undefined;

  constructor(redis: Redis, url: ServerUrl) {
    this.redis = redis;
    this.sentinels = new Sentinels(url);
  }

  /** Call as soon as an answer has come. Answers that came together share one WAIT. */
  async confirm(): Promise<void> {
    const { redis } = this;
    const answeredOn = redis.stream;
    this.next ??= new Promise((resolve) => setImmediate(resolve)).then(() => {
      this.next = undefined;
      return redis.wait(1, waitMsMax);
    });
    // On a new connection, WAIT says nothing of what the old one wrote.
    if ((await this.next) === 0 || redis.stream !== answeredOn)
      throw new Refusal('UNAVAILABLE', 'No replica of Redis has confirmed the change. Try again shortly.');
    if (!(await this.sentinels.standBy(answeredOn)))
      throw new Refusal(
        'UNAVAILABLE',
        'Redis may be failing over, or most of its Sentinels cannot be reached. Try again shortly.',
      );
  }

  close(): void {
    this.sentinels.close();
  }
}
