// Brings a cluster back from a dump, with its indexes and paths.
import { isDeepStrictEqual } from 'node:util';
import {
  type DataSet,
  Organization,
  Output,
  WriteMode,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import type { UtilityStep } from '../step.ts';
import type { Carried } from './volume-dump.ts';

const requestId = '';

export function isSameShape(one: DataSet, other: DataSet): boolean {
  const shapeOf = ({ organization, key, format, ebcdicOrder }: DataSet): unknown[] => [
    organization,
    key,
    format,
    ebcdicOrder,
  ];
  return isDeepStrictEqual(shapeOf(one), shapeOf(other));
}

export function partNamesOf({ indexes, paths }: DataSet): string[] {
  return [...indexes, ...paths].map(({ name }) => name);
}

/** Refuses an index or a path whose name stands for something that is no part of `base`. */
export async function requireFreeParts(
  { files }: UtilityStep,
  dataSet: DataSet,
  base: string,
): Promise<void> {
  for (const fileId of partNamesOf(dataSet)) {
    const taken = await files.describe({ fileId, volume: '' });
    if (taken && taken.base !== base)
      throw new RecordError(
        `${base} needs the name ${fileId}, which ${taken.base || 'a data set'} has: delete that, or give it a NEWNAME`,
      );
  }
}

async function deleteParts({ files }: UtilityStep, names: readonly string[]): Promise<void> {
  for (const fileId of names)
    if (await files.describe({ fileId, volume: '' }))
      await files.disks.deleteDataSet({ requestId, fileId, volume: '', purge: true }, await files.asUser());
}

/** Gives `base` the indexes and paths of `dataSet`, in the place of any of the same names. */
export async function restoreParts(step: UtilityStep, dataSet: DataSet, base: string): Promise<void> {
  const { files } = step;
  await deleteParts(step, partNamesOf(dataSet));
  for (const { name, key, unique, built } of dataSet.indexes) {
    await files.disks.defineIndex({ requestId, name, base, key, unique }, await files.asUser());
    if (built)
      await files.disks.buildIndex(
        { requestId, name },
        { ...(await files.asUser()), deadlineMs: Number.POSITIVE_INFINITY },
      );
  }
  for (const { name, index } of dataSet.paths)
    await files.disks.definePath({ requestId, name, entry: index || base }, await files.asUser());
}

/**
 * A cluster of the same shape and volume keeps its old records until the new ones take their place, and keeps the
 * indexes that the dump does not name. Any other is deleted first.
 */
export async function restoreCluster(step: UtilityStep, { dataSet, layout, data }: Carried): Promise<void> {
  const { files } = step;
  const { disks } = files;
  const { fileId, volume, organization, format, readOnly, reusable, expireTime, dataName, indexName } =
    dataSet;
  await requireFreeParts(step, dataSet, fileId);

  const old = await files.describe({ fileId, volume: '' });
  const isKept = old !== undefined && isSameShape(old, dataSet) && old.volume === (volume || old.volume);
  const name = { requestId, fileId, volume: '' };
  if (old && !isKept)
    await disks.deleteDataSet({ ...name, purge: true, etag: old.etag }, await files.asUser());
  if (!isKept) await disks.defineCluster({ ...dataSet, requestId, name: fileId }, await files.asUser());
  else if (old.readOnly) await disks.alterDataSet({ ...name, readOnly: false }, await files.asUser());

  const numbered = organization === Organization.RRDS;
  await files.write(
    fileId,
    Output.create({ fileId, mode: WriteMode.REWRITE, format, layout, numbered }),
    data,
  );
  await restoreParts(step, dataSet, fileId);
  await disks.alterDataSet(
    { ...name, readOnly, reusable, expireTime, dataName, indexName },
    await files.asUser(),
  );
}
