/** The tracks of a volume: which are free, and which a file gets. */
import { type Geometry, geometries } from '../../../lib/records/geometry.ts';
import type { DataSetRecord, Extent, VolumeRecord } from '../store/records.ts';

export const extentsMax = 16;

export function geometryOf({ type }: Pick<VolumeRecord, 'type'>): Geometry {
  const geometry = geometries.get(type);
  if (!geometry) throw new Error(`a volume has the unknown type ${type}`);
  return geometry;
}

/** Track 0 holds the volume's label, and the VTOC is listed as part of it: so decks may use track 1 onward. */
export const vtocExtent: Extent = { start: 0, size: 1 };

export function overlap(one: Extent, other: Extent): boolean {
  return one.start < other.start + other.size && other.start < one.start + one.size;
}

export function sizeOfAll(extents: readonly Extent[]): number {
  return extents.reduce((sum, { size }) => sum + size, 0);
}

export function freeExtents(geometry: Geometry, dataSets: readonly DataSetRecord[]): Extent[] {
  const used = dataSets.flatMap(({ extents }) => extents).sort((one, other) => one.start - other.start);
  const free: Extent[] = [];
  let start = vtocExtent.size;
  for (const extent of [...used, { start: geometry.size, size: 0 }]) {
    if (extent.start > start) free.push({ start, size: extent.start - start });
    start = Math.max(start, extent.start + extent.size);
  }
  return free;
}

/**
 * Takes tracks from the far end of the volume, away from the low ones that decks name: in one piece if a
 * gap has room, else from the largest gaps. Undefined if they do not suffice.
 */
export function allocate(free: readonly Extent[], tracks: number): Extent[] | undefined {
  const whole = free.findLast(({ size }) => size >= tracks);
  const gaps = whole ? [whole] : free.toSorted((one, other) => other.size - one.size).slice(0, extentsMax);
  const taken: Extent[] = [];
  let left = tracks;
  for (const gap of gaps) {
    const size = Math.min(gap.size, left);
    if (size > 0) taken.push({ start: gap.start + gap.size - size, size });
    left -= size;
  }
  return left === 0 ? taken : undefined;
}
