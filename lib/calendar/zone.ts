/**
 * Time zones. Inside this library an instant is whole seconds since 1970, and a "wall" time is the same count
 * on the zone's clock. Asking Intl is slow, so each zone is asked once for each day.
 */
import { type CivilDate, dateOf, dayNumber, daySeconds, weekdayOf } from './days.ts';
import { memo } from './memo.ts';
import { notAllowed, type Weekday } from './schedule.ts';

const cachedDaysMax = 20_000;
const cachedZonesMax = 1000;

function offsetReader(name: string): (instant: number) => number {
  if (name === 'UTC') return () => 0;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', {
      timeZone: name,
      timeZoneName: 'longOffset',
      year: 'numeric',
    });
  } catch {
    throw notAllowed(name, 'as a ZONE', 'an IANA name such as America/New_York or UTC');
  }
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant * 1000)) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return sign === '+' ? size : 0 - size;
  };
}

export class Zone {
  readonly #offsetAtMidnight: (utcDay: number) => number;
  readonly #changeOn: (utcDay: number) => number;

  constructor(name: string) {
    const read = offsetReader(name);
    this.#offsetAtMidnight = memo(cachedDaysMax, (utcDay) => read(utcDay * daySeconds));
    this.#changeOn = memo(cachedDaysMax, (utcDay) => {
      let before = utcDay * daySeconds;
      let after = before + daySeconds;
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        if (read(middle) === this.#offsetAtMidnight(utcDay)) before = middle;
        else after = middle;
      }
      return after;
    });
  }

  offset(instant: number): number {
    const utcDay = Math.floor(instant / daySeconds);
    const early = this.#offsetAtMidnight(utcDay);
    const late = this.#offsetAtMidnight(utcDay + 1);
    return early === late || instant < this.#changeOn(utcDay) ? early : late;
  }

  /** The first clock change after `from`, or `to` if there is none before it. For spans of a few days. */
  changeBetween(from: number, to: number): number {
    for (let utcDay = Math.floor(from / daySeconds); utcDay * daySeconds < to; utcDay++) {
      const changes = this.#offsetAtMidnight(utcDay) !== this.#offsetAtMidnight(utcDay + 1);
      if (changes && this.#changeOn(utcDay) > from) return Math.min(to, this.#changeOn(utcDay));
    }
    return to;
  }

  wall(instant: number): number {
    return instant + this.offset(instant);
  }

  day(instant: number): number {
    return Math.floor(this.wall(instant) / daySeconds);
  }

  time(instant: number): number {
    return this.wall(instant) - this.day(instant) * daySeconds;
  }

  /** A time that a clock change skips comes later by the gap. One that occurs twice is the first. */
  instant(day: number, time: number): number {
    const wall = day * daySeconds + time;
    const before = this.offset(wall - daySeconds);
    if (this.offset(wall - before) === before) return wall - before;

    const after = this.offset(wall + daySeconds);
    return this.offset(wall - after) === after ? wall - after : wall - before;
  }
}

export const zoneNamed = memo(cachedZonesMax, (name: string) => new Zone(name));

/** What the zone's clock shows at an instant in milliseconds. */
export function wallClock(instant: number, zone: string): CivilDate & { weekday: Weekday; seconds: number } {
  const second = Math.floor(instant / 1000);
  const day = zoneNamed(zone).day(second);
  return { ...dateOf(day), weekday: weekdayOf(day), seconds: zoneNamed(zone).time(second) };
}

/** In milliseconds. */
export function instantOf(date: CivilDate, seconds: number, zone: string): number {
  return zoneNamed(zone).instant(dayNumber(date), seconds) * 1000;
}

/** How far the zone's clocks are ahead of UTC. */
export function zoneOffsetMs(instant: number, zone: string): number {
  return zoneNamed(zone).offset(Math.floor(instant / 1000)) * 1000;
}
