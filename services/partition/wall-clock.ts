import type { Clock } from '../../lib/platform/clock.ts';

/** An instant as job control prints it: `04/30/2027` and `23/05/00`. */
export interface Stamp {
  date: string;
  clock: string;
}

/** The time in the site's zone. */
export class WallClock {
  private readonly clock: Clock;
  private readonly format: Intl.DateTimeFormat;
  private latest = { second: Number.NaN, stamp: { date: '', clock: '' } };

  constructor(clock: Clock, timeZone: string) {
    const two = '2-digit';
    const fields = { year: 'numeric', month: two, day: two, hour: two, minute: two, second: two } as const;
    this.clock = clock;
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...fields });
  }

  now(): number {
    return this.clock.now();
  }

  stamp(): Stamp {
    // Formatting costs as much as the rest of an empty job, so it is done once a second.
    const second = Math.floor(this.clock.now() / 1000);
    if (second !== this.latest.second) {
      const numbers = this.format.format(second * 1000).match(/\d+/g) ?? [];
      this.latest = {
        second,
        stamp: { date: numbers.slice(0, 3).join('/'), clock: numbers.slice(3).join('/') },
      };
    }
    return this.latest.stamp;
  }
}
