// Takes all the data sets off a volume, and puts data sets on one.
import { allDataSets, isCluster, openDataSet, storedLayoutOf } from '../../../../lib/client/data-sets.ts';
import {
  type DataSet,
  Organization,
  Output,
} from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import type { UtilityStep } from '../step.ts';
import { isSameShape, restoreCluster } from './cluster-restore.ts';
import type { Carried } from './volume-dump.ts';

export async function listed(
  { files }: UtilityStep,
  filter: { volume?: string; fileId?: string; clusters?: boolean },
): Promise<DataSet[]> {
  const all: DataSet[] = [];
  for await (const page of allDataSets(files.disks, filter, await files.asUser())) all.push(...page);
  return all;
}

export async function carriedOf({ files }: UtilityStep, dataSet: DataSet): Promise<Carried> {
  const name = { ...dataSet, numbered: dataSet.organization === Organization.RRDS };
  return {
    dataSet,
    layout: await storedLayoutOf(files.disks, dataSet, await files.asUser()),
    async *data() {
      const opened = await openDataSet(files.disks, name, await files.asUser());
      const changed = opened.dataSet.etag !== dataSet.etag;
      for await (const piece of opened.data) {
        if (changed) break;
        yield piece;
      }
      if (changed)
        throw new RecordError(`${dataSet.fileId} changed while it was being copied: run the step again`);
    },
  };
}

export async function filesOn(step: UtilityStep, volume: string): Promise<Carried[]> {
  const carried: Carried[] = [];
  for (const dataSet of await listed(step, { volume })) carried.push(await carriedOf(step, dataSet));
  return carried;
}

/** Gives what a sequential file is written as, and nothing for a cluster. */
async function planFor(
  step: UtilityStep,
  { dataSet, layout }: Carried,
  volume: string,
  replace: boolean,
): Promise<Output | undefined> {
  const { fileId, format, expireTime, managed } = dataSet;
  const namesakes = (await listed(step, { fileId })).filter((each) => each.fileId === fileId);
  const old = namesakes.find((each) => isCluster(each) || isCluster(dataSet));
  if (!old && !isCluster(dataSet))
    return step.files.clearWay(
      fileId,
      Output.create({ fileId, volume, format, expireTime, layout, managed }),
    );

  if (old && !(old.volume === volume && isSameShape(old, dataSet)))
    throw new RecordError(
      `${fileId} is already on ${old.volume}, and a cluster's name is unique: leave clusters out with NOVSAM, or if this is a restore delete it first`,
    );
  if (old && !replace)
    throw new RecordError(
      `cluster ${fileId} is already on ${volume}: add REPLACE, or leave clusters out with NOVSAM`,
    );
  return undefined;
}

/** It asks about all of them before it writes any. */
export async function putOn(
  step: UtilityStep,
  volume: string,
  carried: readonly Carried[],
  replace: boolean,
): Promise<void> {
  const outputs = new Map<Carried, Output | undefined>();
  for (const each of carried) outputs.set(each, await planFor(step, each, volume, replace));

  for (const [each, output] of outputs) {
    if (output) await step.files.write(output.fileId, output, each.data);
    else await restoreCluster(step, { ...each, dataSet: { ...each.dataSet, volume } });
  }
}
