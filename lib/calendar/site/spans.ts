/** Shifts and ranges as sets of wall times, for INSIDE and OUTSIDE. */
import { daySeconds, weekdayOf } from '../days.ts';
import type { Zone } from '../zone.ts';
import type { Shift, Span } from './definitions.ts';

/** The span that holds the wall time, or else the next one. */
export type NextSpan = (wall: number) => Span | undefined;

export function shiftSpans({ start, end, days }: Shift): NextSpan {
  return (wall) => {
    const today = Math.floor(wall / daySeconds);
    for (let day = today - 1; day <= today + 7; day++) {
      const midnight = day * daySeconds;
      if (midnight + end > wall && days.includes(weekdayOf(day)))
        return { start: midnight + start, end: midnight + end };
    }
    return undefined;
  };
}

export function rangeSpans(spans: readonly Span[]): NextSpan {
  const sorted = spans.toSorted((one, other) => one.start - other.start);
  return (wall) => sorted.find(({ end }) => end > wall);
}

/** The instant itself if it is allowed. Otherwise a later one, before which none is. */
export type Skip = (instant: number) => number;

export function skipper(spans: NextSpan, side: 'inside' | 'outside', zone: Zone): Skip {
  return (instant) => {
    const wall = zone.wall(instant);
    const { start, end } = spans(wall) ?? { start: Infinity, end: Infinity };
    if (start <= wall === (side === 'inside')) return instant;

    // A clock change on the way may bring an allowed time sooner, so a skip stops short of it.
    const distance = (side === 'inside' ? start : end) - wall;
    const near = zone.changeBetween(instant, instant + Math.min(distance, 2 * daySeconds));
    return near === instant + 2 * daySeconds ? Math.max(near, instant + distance - daySeconds) : near;
  };
}
