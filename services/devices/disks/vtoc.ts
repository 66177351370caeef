/** Finding, listing and deleting data sets. */

import { mayAccess } from '../../../lib/platform/auth/principal.ts';
import { inScope, requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { checkedFileId, checkedSerial } from '../names.ts';
import type { Disk, Floor } from '../store/floor.ts';
import { type DataSetRecord, etagOf } from '../store/records.ts';

export interface Name {
  readonly fileId: string;
  /** Empty for any. */
  readonly volume: string;
}

/** Whether it may be overwritten unasked, which a cluster never may. */
export function isExpired({ organization, expiresAt }: DataSetRecord, now: number): boolean {
  return organization === 'SD' && expiresAt !== undefined && expiresAt <= now;
}

export function requireAccess({ principal }: Floor, { fileId, volume, owner }: DataSetRecord): void {
  requireScope(principal, 'dataSets', fileId);
  if (mayAccess(principal, owner)) return;
  throw new Refusal(
    'PERMISSION_DENIED',
    `${fileId} on ${volume} belongs to ${owner}. Only they and operators may use it.`,
  );
}

function disksOf(floor: Floor, volume: string): Disk[] {
  return volume === '' ? floor.disks : [floor.disk(checkedSerial(volume))];
}

export function lookUp(floor: Floor, name: Name): DataSetRecord | undefined {
  const fileId = checkedFileId(name.fileId);
  const found = disksOf(floor, name.volume).flatMap(({ dataSets }) =>
    dataSets.filter((each) => each.fileId === fileId),
  );
  if (found.length > 1) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fileId} is on ${found.map(({ volume }) => volume).join(' and ')}. Name the volume, with --volume or in an EXTENT.`,
    );
  }
  if (found[0]) floor.disk(found[0].volume);
  return found[0];
}

export function find(floor: Floor, name: Name): DataSetRecord {
  const dataSet = lookUp(floor, name);
  if (dataSet) return dataSet;
  const place = name.volume === '' ? 'any volume' : name.volume.toUpperCase();
  throw new Refusal(
    'NOT_FOUND',
    `${checkedFileId(name.fileId)} is not on ${place}. \`opsframe dataset ls\` lists the data sets.`,
  );
}

/** What a name in the catalog stands for: a data set, or an alternate index or a path of a cluster. */
export interface Entry {
  readonly kind: 'DATA' | 'AIX' | 'PATH';
  readonly name: string;
  readonly dataSet: DataSetRecord;
  readonly index?: NonNullable<DataSetRecord['indexes']>[number] | undefined;
}

export function lookUpPart(floor: Floor, given: string): Entry | undefined {
  const name = checkedFileId(given);
  for (const dataSet of floor.disks.flatMap(({ dataSets }) => dataSets)) {
    const path = dataSet.paths?.find((each) => each.name === name);
    const index = dataSet.indexes?.find((each) => each.name === (path?.index ?? name));
    if (path || index) return { kind: path ? 'PATH' : 'AIX', name, dataSet, index };
  }
  return undefined;
}

export function findEntry(floor: Floor, name: Name): Entry {
  const part = lookUpPart(floor, name.fileId);
  if (part) return { ...part, dataSet: find(floor, part.dataSet) };
  const dataSet = find(floor, name);
  return { kind: 'DATA', name: dataSet.fileId, dataSet };
}

export function requireFreeName(floor: Floor, given: string): string {
  const name = checkedFileId(given);
  requireScope(floor.principal, 'dataSets', name);
  const taken =
    select(floor, { fileId: name, volume: '', clusters: false })[0] ?? lookUpPart(floor, name)?.dataSet;
  if (!taken) return name;
  throw new Refusal(
    'ALREADY_EXISTS',
    `${name} is already on ${taken.volume}. Delete it first, or choose another name.`,
  );
}

/** Where a data set stands in every list. */
export function positionOf({ volume, fileId }: Name): string {
  return `${volume.padEnd(6)} ${fileId}`;
}

export function select(floor: Floor, filter: Name & { clusters: boolean }): DataSetRecord[] {
  const pattern = filter.fileId.toUpperCase() || '*';
  const isNamed = (fileId: string): boolean =>
    pattern.endsWith('*') ? fileId.startsWith(pattern.slice(0, -1)) : fileId === pattern;
  return disksOf(floor, filter.volume)
    .flatMap(({ dataSets }) => dataSets)
    .filter(
      ({ fileId, organization, managed }) =>
        isNamed(fileId) && (!filter.clusters || organization !== 'SD' || managed),
    )
    .filter(({ fileId }) => inScope(floor.principal, 'dataSets', fileId))
    .sort((one, other) => (positionOf(one) < positionOf(other) ? -1 : 1));
}

export function deleteDataSet(floor: Floor, name: Name, purge: boolean, etag?: string): string {
  const { kind, name: entry, dataSet } = findEntry(floor, name);
  const { fileId, volume, expiresAt = 0 } = dataSet;
  requireAccess(floor, dataSet);
  if (etag !== undefined && etag !== etagOf(dataSet))
    throw new Refusal(
      'ABORTED',
      `${fileId} was changed by someone else meanwhile, so it was not deleted. Look at it again.`,
    );
  if (kind !== 'DATA') {
    floor.enter(floor.disk(volume), {
      ...dataSet,
      indexes: dataSet.indexes?.filter((index) => index.name !== entry),
      paths: dataSet.paths?.filter((path) => path.name !== entry && path.index !== entry),
    });
    return entry;
  }
  if (expiresAt > floor.now && !purge) {
    const day = new Date(expiresAt).toISOString().slice(0, 10);
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${fileId} on ${volume} does not expire until ${day}. Give the purge option to delete it all the same.`,
    );
  }
  floor.scratch(floor.disk(volume), fileId);
  return fileId;
}
