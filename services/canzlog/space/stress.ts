// How near the writer is to overwriting what a reader has not read. The stream drops its oldest messages when it is
// full, so it is a ring. Its messages are taken to be of their average size.
import type { Extent } from './stream.ts';

export interface Stress {
  readonly level: number;
  readonly behind: number;
  /** What can be written before the reader's next message is dropped. Below 0 if it has been. */
  readonly roomBytes: number;
}

type Ring = Pick<Extent, 'first' | 'last' | 'bytes' | 'bytesMax'>;

export function averageBytes({ first, last, bytes }: Ring): number {
  return last >= first ? bytes / (last - first + 1) : 0;
}

export function stressOf(ring: Ring, position: number, plotBytes: number, ceilingBytes: number): Stress {
  const behind = Math.max(ring.last - position, 0);
  const behindBytes = behind * averageBytes(ring);
  const roomBytes = ring.bytesMax - behindBytes;
  const plots = Math.floor(roomBytes / plotBytes);

  let level = behindBytes >= plotBytes ? 1 : 0;
  if (plots <= 2) level = ring.bytesMax < ceilingBytes ? 2 : 5 - Math.max(plots, 0);
  return { level, behind, roomBytes };
}

/** A plot is added once no clear one is left between the writer and the reader. */
export function needsPlot({ level, roomBytes }: Stress, plotBytes: number): boolean {
  return level === 2 && roomBytes < 2 * plotBytes;
}

/** At least a plot, counted from the oldest message if the reader has been overtaken. It leaves the newest to be read. */
export function skipTarget(ring: Ring, position: number, gapPlots: number, plotBytes: number): number {
  const messages = Math.ceil((Math.max(gapPlots, 1) * plotBytes) / averageBytes(ring));
  return Math.min(Math.max(position, ring.first - 1) + messages, ring.last - 1);
}
