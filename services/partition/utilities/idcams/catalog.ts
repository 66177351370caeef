// The IDCAMS commands that change or list the catalog: DEFINE, BLDINDEX, ALTER, DELETE and LISTCAT.
import { catalogLines, formatMessage } from '../../../../lib/client/data-sets.ts';
import { type DataSet, Organization } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import { expiryTime } from '../../files/labels.ts';
import { partNamesOf } from '../disks/cluster-restore.ts';
import { listed } from '../disks/volume-files.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import { componentsOf, entryOf, idOf, lookUp, matches } from './entries.ts';
import type { CommandOf, EntryType } from './language/commands.ts';

const [warning, notFound] = [4, 8];
const requestId = '';
const fileIdLengthMax = 44;

/** A sequential file counts as a cluster too, since a VSAM label may have defined it. */
const organizationsOf: Record<EntryType, Organization[]> = {
  CLUSTER: [Organization.KSDS, Organization.ESDS, Organization.RRDS, Organization.UNSPECIFIED],
  AIX: [Organization.AIX],
  PATH: [Organization.PATH],
  NONVSAM: [Organization.UNSPECIFIED],
};

export async function defineCluster(
  step: UtilityStep,
  { expiry, ...command }: CommandOf<'define'>,
): Promise<number> {
  const { files } = step;
  const name = idOf(step, command.name);
  const usual = (suffix: string): string | undefined =>
    name.length + suffix.length <= fileIdLengthMax ? name + suffix : undefined;
  const request = {
    ...command,
    requestId,
    name,
    format: formatMessage(command.format),
    organization: Organization[command.organization],
    ebcdicOrder: command.ebcdicOrder ?? step.runtime.site.ebcdicOrder,
    expireTime: expiry && expiryTime(expiry, step.runtime.clock.now()),
    dataName: command.dataName ?? usual('.DATA'),
    indexName: command.indexName ?? usual('.INDEX'),
  };
  const { dataSet } = await files.disks.defineCluster(request, await files.asUser());
  await step.print(dataSet ? catalogLines(dataSet) : []);
  return 0;
}

export async function defineIndex(
  step: UtilityStep,
  { name, base, key, unique }: CommandOf<'define-index'>,
): Promise<number> {
  const request = { requestId, name: idOf(step, name), base: idOf(step, base), key, unique };
  await step.files.disks.defineIndex(request, await step.files.asUser());
  return 0;
}

export async function definePath(
  step: UtilityStep,
  { name, entry }: CommandOf<'define-path'>,
): Promise<number> {
  const request = { requestId, name: idOf(step, name), entry: idOf(step, entry) };
  await step.files.disks.definePath(request, await step.files.asUser());
  return 0;
}

export async function buildIndex(step: UtilityStep, command: CommandOf<'build-index'>): Promise<number> {
  const { files } = step;
  const source = await entryOf(step, command.base);
  const base = source.base || source.fileId;
  if (source.records === 0) throw new RecordError(`${base} has no records to index: load it first`);

  const names: string[] = [];
  for (const choice of command.indexes) {
    const index = await entryOf(step, choice);
    if (index.base !== base)
      throw new RecordError(`${index.fileId} is no index of ${base}: correct one of the names`);
    names.push(index.fileId);
  }
  for (const name of names) {
    await files.disks.buildIndex(
      { requestId, name },
      { ...(await files.asUser()), deadlineMs: Number.POSITIVE_INFINITY },
    );
    await step.print([`IDC0652I ${name} SUCCESSFULLY BUILT`]);
  }
  return 0;
}

/** The entry of that name, or the cluster with such a component, and the field that holds the name. */
async function alteredBy(
  step: UtilityStep,
  name: string,
): Promise<{ entry: DataSet; field: string } | undefined> {
  const entry = await lookUp(step, name);
  if (entry) return { entry, field: 'newName' };

  const found = (await listed(step, { clusters: true })).flatMap((cluster) =>
    Object.entries(componentsOf(cluster)).flatMap(([field, component]) =>
      component === idOf(step, name) ? [{ entry: cluster, field }] : [],
    ),
  );
  if (found.length > 1)
    throw new RecordError(
      `${found.map(({ entry }) => entry.fileId).join(' and ')} have a component ${name}: name the cluster`,
    );
  return found[0];
}

export async function alter(
  step: UtilityStep,
  { name, newName, readOnly, reusable, expiry }: CommandOf<'alter'>,
): Promise<number> {
  const found = await alteredBy(step, name);
  if (!found) {
    await step.print([`IDC3012I ENTRY ${name} NOT FOUND`]);
    return notFound;
  }
  const request = {
    requestId,
    fileId: found.entry.fileId,
    volume: '',
    readOnly,
    reusable,
    expireTime: expiry && expiryTime(expiry, step.runtime.clock.now()),
    [found.field]: newName && idOf(step, newName),
  };
  await step.files.disks.alterDataSet(request, await step.files.asUser());
  await step.print([`IDC0531I ENTRY ${name} ALTERED`]);
  return 0;
}

export async function remove(
  step: UtilityStep,
  { names, type, purge }: CommandOf<'delete'>,
): Promise<number> {
  let code = 0;
  for (const name of names) {
    try {
      const entry = await lookUp(step, name);
      if (!entry) {
        await step.print([`IDC3012I ENTRY ${name} NOT FOUND`]);
        code = notFound;
        continue;
      }
      if (type && !organizationsOf[type].includes(entry.organization))
        throw new RecordError(`it is no ${type}: correct the name or the type`);
      const request = { requestId, fileId: entry.fileId, volume: '', purge };
      await step.files.disks.deleteDataSet(request, await step.files.asUser());
      await step.print([`IDC0550I ENTRY ${name} DELETED`]);
    } catch (error) {
      await step.print([`IDC0551I ENTRY ${name} NOT DELETED: ${faultText(error)}`]);
      code = notFound;
    }
  }
  return code;
}

export async function list(step: UtilityStep, { patterns }: CommandOf<'listcat'>): Promise<number> {
  const clusters = await listed(step, { clusters: true });
  let code = 0;
  for (const pattern of patterns) {
    const wanted = idOf(step, pattern);
    const found = clusters.filter(
      (cluster) =>
        [cluster.fileId, ...partNamesOf(cluster)].some((name) => matches(wanted, name)) ||
        Object.values(componentsOf(cluster)).includes(wanted),
    );
    await step.print(found.flatMap(catalogLines));
    if (found.length > 0 || pattern === '*') continue;
    await step.print([`IDC3012I ENTRY ${pattern} NOT FOUND`]);
    code = warning;
  }
  return code;
}
