/** What the console shows of volumes. */
import { describeFormat } from '../../../lib/records/format.ts';
import { trackText } from '../../../lib/records/geometry.ts';
import { freeExtents, geometryOf, sizeOfAll } from '../disks/space.ts';
import { userOfDevice } from '../leases/granting.ts';
import type { Disk, Floor } from '../store/floor.ts';
import type { Extent, Unit } from '../store/records.ts';

function row(widths: readonly number[], cells: readonly (string | number)[]): string {
  return cells
    .map((cell, index) => String(cell).padEnd(widths[index] ?? 0))
    .join(' ')
    .trimEnd();
}

function day(time: number | undefined): string {
  return time === undefined ? 'NEVER' : new Date(time).toISOString().slice(0, 10);
}

export function volumeLines(units: readonly Unit[], { disks, leases }: Floor): string[] {
  const widths = [3, 7, 6, 6, 5, 8];
  const rows = units.map(({ address, type, volume, down }) => {
    const disk = disks.find((each) => each.address === address);
    const space = disk
      ? [disk.dataSets.length, geometryOf(disk).size, sizeOfAll(freeExtents(geometryOf(disk), disk.dataSets))]
      : [];
    const user = userOfDevice(leases, address);
    const use = user ? [`ASSIGNED TO ${user.description.toUpperCase()}`] : space;
    return [address, disk?.type ?? type, volume, down ? 'DOWN' : 'UP', ...use];
  });
  return [['CUU', 'TYPE', 'VOLID', 'STATUS', 'FILES', 'TRACKS', 'FREE'], ...rows].map((cells) =>
    row(widths, cells),
  );
}

export function vtocLines(disk: Disk): string[] {
  const geometry = geometryOf(disk);
  const widths = [44, 4, 7, 8, 10, 10];
  const extentLine = ({ start, size }: Extent): string =>
    `    ${start},${size}  FROM ${trackText(geometry, start)} TO ${trackText(geometry, start + size - 1)}`;

  return [
    `VTOC OF ${disk.serial}, A ${disk.type} ON ${disk.address}`,
    row(widths, ['FILE ID', 'ORG', 'FORMAT', 'OWNER', 'CREATED', 'EXPIRES', 'USED']),
    ...disk.dataSets.flatMap(
      ({ fileId, organization, format, owner, createdAt, expiresAt, usedTracks, extents }) => [
        row(widths, [
          fileId,
          organization,
          describeFormat(format),
          owner,
          day(createdAt),
          day(expiresAt),
          usedTracks,
        ]),
        ...extents.map(extentLine),
      ],
    ),
    'FREE SPACE',
    ...freeExtents(geometry, disk.dataSets).map(extentLine),
  ];
}
