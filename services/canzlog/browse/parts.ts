// Where each sequence number is: in a segment, in the stream, or in a gap.
import {
  type Gap,
  GapCause,
  type Record as LogRecord,
} from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { countIn, type Segment } from '../archive/segments.ts';
import type { Extent } from '../space/stream.ts';

export interface Bounds {
  readonly segments: readonly Segment[];
  /** The last sequence number that the archive has dealt with. */
  readonly archived: number;
  readonly extent: Extent;
  /** Why the directory cannot be read. `segments` are then those that it last had. */
  readonly fault?: unknown;
}

/** Sequence numbers from `first` to `last`, of one source. */
export type Part = { first: number; last: number; earliest: number; latest: number } & (
  | { segment: Segment }
  | { cause: GapCause }
  | { isLive: true }
);

function archivedParts(segments: readonly Segment[]): Part[] {
  const parts: Part[] = [];
  for (const [index, segment] of segments.entries()) {
    // What retention took lies before its marker, and is no gap.
    if (segment.kind === 'expired') continue;

    const before = segments[index - 1];
    const start = (before?.last ?? 0) + 1;
    const first = Math.max(segment.first, start);
    if (first > start) {
      const times = { earliest: before?.latest ?? 0, latest: segment.earliest };
      parts.push({ first: start, last: first - 1, ...times, cause: GapCause.MISSING });
    }
    const source = segment.kind === 'parquet' ? { segment } : { cause: GapCause.OVERWRITTEN };
    parts.push({ ...segment, first, ...source });
  }
  return parts;
}

export function partsOf({ segments, archived, extent }: Bounds): Part[] {
  const parts = archivedParts(segments);
  const first = Math.max(extent.first, archived + 1);
  if (first > archived + 1) {
    const earliest = segments.at(-1)?.latest ?? 0;
    const times = { earliest, latest: Math.max(extent.firstAt, earliest) };
    parts.push({ first: archived + 1, last: first - 1, ...times, cause: GapCause.OVERWRITTEN });
  }
  parts.push({ first, last: extent.last, earliest: 0, latest: Number.POSITIVE_INFINITY, isLive: true });
  return parts;
}

export function gapRecord(part: Part, cause: GapCause, segment = ''): LogRecord {
  const startTime = part.earliest > 0 ? new Date(part.earliest) : undefined;
  const gap: Gap = { cause, count: countIn(part), startTime, endTime: new Date(part.latest), segment };
  return { sequence: part.last, message: undefined, gap, before: [], after: [] };
}
