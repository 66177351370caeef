// Takes all the data sets off a volume, and puts data sets on one.
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { allDataSets, isCluster, openDataSet } from '../../../../lib/client/data-sets.ts';
import { type DataSet, Output, WriteMode } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import type { UtilityStep } from '../step.ts';
import type { Carried } from './volume-dump.ts';

async function listed(
  { files }: UtilityStep,
  filter: { volume?: string; fileId?: string },
): Promise<DataSet[]> {
  const all: DataSet[] = [];
  for await (const page of allDataSets(files.disks, filter, await files.asUser())) all.push(...page);
  return all;
}

export async function filesOn(step: UtilityStep, volume: string): Promise<Carried[]> {
  const { files } = step;
  return (await listed(step, { volume })).map((dataSet) => ({
    dataSet,
    async *data() {
      const opened = await openDataSet(files.disks, dataSet, await files.asUser());
      const changed = opened.dataSet.etag !== dataSet.etag;
      for await (const piece of opened.data) {
        if (changed) break;
        yield piece;
      }
      if (changed)
        throw new RecordError(`${dataSet.fileId} changed while it was being copied: run the step again`);
    },
  }));
}

const shapeOf = ({ organization, key, format }: DataSet): unknown[] => [organization, key, format];

/** `define` is set for a cluster that the catalog lacks. */
async function planFor(
  step: UtilityStep,
  dataSet: DataSet,
  volume: string,
  replace: boolean,
): Promise<{ output: Output; define: boolean }> {
  const { fileId, format, expireTime } = dataSet;
  const namesakes = (await listed(step, { fileId })).filter((each) => each.fileId === fileId);
  const old = namesakes.find((each) => isCluster(each) || isCluster(dataSet));
  if (!old && !isCluster(dataSet)) {
    const output = await step.files.clearWay(fileId, Output.create({ fileId, volume, format, expireTime }));
    return { output, define: false };
  }

  if (old && !(old.volume === volume && isDeepStrictEqual(shapeOf(old), shapeOf(dataSet))))
    throw new RecordError(
      `${fileId} is already on ${old.volume}, and a cluster's name is unique: leave clusters out with NOVSAM, or if this is a restore delete it first`,
    );
  if (old && !replace)
    throw new RecordError(
      `cluster ${fileId} is already on ${volume}: add REPLACE, or leave clusters out with NOVSAM`,
    );
  return { output: Output.create({ fileId, volume, mode: WriteMode.REWRITE }), define: !old };
}

/** It asks about all of them before it writes any. */
export async function putOn(
  step: UtilityStep,
  volume: string,
  carried: readonly Carried[],
  replace: boolean,
): Promise<void> {
  const { files } = step;
  const plans = [];
  for (const each of carried)
    plans.push({ ...each, ...(await planFor(step, each.dataSet, volume, replace)) });

  for (const { dataSet, data, output, define } of plans) {
    const { fileId, organization, format, key } = dataSet;
    const cluster = { requestId: randomUUID(), name: fileId, volume, organization, format, key };
    if (define) await files.disks.defineCluster(cluster, await files.asUser());
    await files.write(fileId, output, data);
  }
}
