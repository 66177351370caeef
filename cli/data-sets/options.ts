/** What the options of the `dataset` commands mean. */
import { type Disks, formatFrom, isCluster, organizationOf } from '../../lib/client/data-sets.ts';
import {
  type DataSet,
  DiskServiceService,
  type Layout,
} from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { isRefusal } from '../../lib/platform/refusal.ts';
import { readLayout } from '../../lib/records/copybook/layout.ts';
import { RecordError } from '../../lib/records/format.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import type { JsonOption } from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { limitOf, readText } from '../input.ts';
import { wholeNumber } from '../values.ts';

const daysMax = 36_500;

export interface Options extends JsonOption {
  volume?: string;
  recfm?: string;
  lrecl?: string;
  text?: boolean;
  codePage?: string;
  days?: string;
  replace?: boolean;
  append?: boolean;
  purge?: boolean;
  copybook?: string;
  rule?: string[];
  format?: string;
  to?: string;
  keepInvalid?: boolean;
  remove?: boolean;
}

export async function openDisks(): Promise<Disks> {
  return (await openSession()).connect(DiskServiceService, 'devices');
}

export function dataSetJson(dataSet: DataSet): object {
  return { ...dataSet, organization: organizationOf(dataSet), format: formatFrom(dataSet.format) };
}

export function expiryOf(days: string | undefined): Date | undefined {
  if (days === undefined) return undefined;
  return new Date(Date.now() + wholeNumber(days, '--days', 0, daysMax) * 86_400_000);
}

/** The data set that a write would replace or add to, if the options allow that. */
export async function replaceable(
  disks: Disks,
  name: { fileId: string; volume: string },
  options: Options,
): Promise<DataSet | undefined> {
  const { dataSet: old } = await disks.getDataSet(name, retryOverRestart).catch((error: unknown) => {
    if (isRefusal(error, 'NOT_FOUND')) return { dataSet: undefined };
    throw error;
  });

  const kept = old && (isCluster(old) ? old.records > 0 : Number(old.expireTime) > Date.now());
  if (kept && !options.replace && !options.append)
    throw new Failure(`${old.fileId} is on ${old.volume} and has not expired. Add --replace or --append.`);
  return old;
}

export async function givenLayout({
  copybook: path,
  rule: rules = [],
}: Options): Promise<Layout | undefined> {
  if (path === undefined && rules.length > 0)
    throw new Failure('--rule names the fields of a copybook. Add --copybook.');
  if (path === undefined) return undefined;

  const layout = { copybook: await readText(path, limitOf(1)), rules };
  try {
    readLayout(layout);
  } catch (error) {
    throw error instanceof RecordError ? new Failure(`${path}: ${error.message}.`) : error;
  }
  return layout;
}
