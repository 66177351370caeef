import type { Redis } from 'ioredis';
import { Refusal } from '../refusal.ts';

const waitMsMax = 1500;

/** Sentinel promotes the replica that has most, so what one replica has confirmed outlives the primary. */
export class Replication {
  private readonly redis: Redis;
  private next: Promise<number> | undefined;

  constructor(redis: Redis) {
    this.redis = redis;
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
    if ((await this.next) > 0 && redis.stream === answeredOn) return;
    throw new Refusal('UNAVAILABLE', 'No replica of Redis has confirmed the change. Try again shortly.');
  }
}
