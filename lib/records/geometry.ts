/** The shapes of disks, and how much of one a file takes. */
import type { RecordFormat } from './format.ts';

export interface Geometry {
  /** Tracks, or for FBA blocks. */
  readonly size: number;
  /** 0 for FBA, which has no cylinders. */
  readonly tracksPerCylinder: number;
  /** The longest block that a track holds. */
  readonly trackBytes: number;
  /** What each further block on a track costs in gaps and its count field. */
  readonly gapBytes: number;
}

function countKeyData(
  cylinders: number,
  tracksPerCylinder: number,
  trackBytes: number,
  gapBytes: number,
): Geometry {
  return { size: cylinders * tracksPerCylinder, tracksPerCylinder, trackBytes, gapBytes };
}

const fixedBlocks = (size: number): Geometry => ({
  size,
  tracksPerCylinder: 0,
  trackBytes: 512,
  gapBytes: 0,
});

export const geometries: ReadonlyMap<string, Geometry> = new Map([
  ['2311', countKeyData(200, 10, 3625, 61)],
  ['2314', countKeyData(200, 20, 7294, 101)],
  ['3330', countKeyData(404, 19, 13_030, 135)],
  ['3340', countKeyData(696, 12, 8368, 167)],
  ['3350', countKeyData(555, 30, 19_069, 185)],
  ['3380', countKeyData(885, 15, 47_476, 524)],
  ['3390', countKeyData(3339, 15, 56_664, 668)],
  ['3390-9', countKeyData(10_017, 15, 56_664, 668)],
  ['3390-54', countKeyData(65_520, 15, 56_664, 668)],
  ['3370', fixedBlocks(558_000)],
  ['FBA', fixedBlocks(4_194_304)],
]);

/** The tracks that a file of so many bytes takes: at least one. Without a block size, two blocks fill a track. */
export function tracksFor(
  { trackBytes, gapBytes, tracksPerCylinder }: Geometry,
  { kind, recordBytes, blockBytes }: RecordFormat,
  bytes: number,
): number {
  if (tracksPerCylinder === 0) return Math.max(Math.ceil(bytes / trackBytes), 1);

  const half = Math.floor((trackBytes - gapBytes) / 2);
  const block =
    blockBytes || (kind === 'FIXED' ? Math.max(Math.floor(half / recordBytes), 1) * recordBytes : half);
  const blocks = Math.ceil(bytes / block);
  const perTrack = Math.floor((trackBytes + gapBytes) / (block + gapBytes));
  return Math.max(perTrack > 0 ? Math.ceil(blocks / perTrack) : blocks * Math.ceil(block / trackBytes), 1);
}

/** As a VTOC listing shows a track: its cylinder and head. */
export function trackText({ tracksPerCylinder }: Pick<Geometry, 'tracksPerCylinder'>, track: number): string {
  return tracksPerCylinder === 0
    ? String(track)
    : `${Math.floor(track / tracksPerCylinder)}/${track % tracksPerCylinder}`;
}
