/** What the devices service and its callers share about data sets. */

import { randomUUID } from 'node:crypto';
import {
  type RecordFormat as FormatMessage,
  RecordKind,
} from '../contracts/gen/opsframe/devices/v1/device.ts';
import {
  type DataSet,
  type DiskServiceService,
  type Layout,
  Organization,
  type Output,
} from '../contracts/gen/opsframe/devices/v1/disks.ts';
import { pageSizeMax } from '../contracts/limits.ts';
import type { CallOptions, Client } from '../platform/rpc/client.ts';
import { describeFormat, type RecordFormat, recordKinds, unknownFormat } from '../records/format.ts';
import { pagesOf } from './pages.ts';

export type Disks = Client<typeof DiskServiceService>;

/** The most data in one message. */
export const pieceBytesMax = 1024 * 1024;

export function formatMessage(format: RecordFormat): FormatMessage {
  return { ...format, kind: RecordKind[format.kind === 'BYTES' ? 'UNSPECIFIED' : format.kind] };
}

export function formatFrom(message: FormatMessage | undefined): RecordFormat {
  if (!message) return unknownFormat;
  const kind = recordKinds.find((each) => each !== 'BYTES' && RecordKind[each] === message.kind);
  return { ...message, kind: kind ?? 'BYTES' };
}

export function isCluster({ organization }: DataSet): boolean {
  return organization !== Organization.UNSPECIFIED;
}

export function organizationOf(dataSet: DataSet): string {
  return isCluster(dataSet) ? Organization[dataSet.organization] : 'SD';
}

/** A cluster as LISTCAT shows it, with its indexes and paths. */
export function catalogLines(dataSet: DataSet): string[] {
  const { fileId, volume, owner, key, records, bytes } = dataSet;
  const keys = key ? ` KEYS(${key.length} ${key.offset})` : '';
  const shape = `${organizationOf(dataSet)} ${describeFormat(formatFrom(dataSet.format))}${keys}`;
  return [
    `CLUSTER ------- ${fileId}`,
    `    ${shape} VOLUME=${volume} OWNER=${owner} RECORDS=${records} BYTES=${bytes}${dataSet.readOnly ? ' INHIBIT' : ''}`,
    ...dataSet.indexes.flatMap(({ name, key, unique, built }) => [
      `AIX ----------- ${name}`,
      `    KEYS(${key?.length} ${key?.offset}) ${unique ? '' : 'NON'}UNIQUEKEY${built ? '' : ' NOT BUILT'}`,
    ]),
    ...dataSet.paths.flatMap(({ name, index }) => [
      `PATH ---------- ${name}`,
      `    PATHENTRY(${index || fileId})`,
    ]),
  ];
}

export async function storedLayoutOf(
  disks: Disks,
  dataSet: DataSet | undefined,
  options?: CallOptions,
): Promise<Layout | undefined> {
  if (!dataSet?.hasLayout) return undefined;
  return (await disks.getLayout({ fileId: dataSet.fileId, volume: dataSet.volume }, options)).layout;
}

export async function* allDataSets(
  disks: Disks,
  filter: { volume?: string; fileId?: string; clusters?: boolean },
  options?: CallOptions,
): AsyncGenerator<DataSet[]> {
  const request = {
    volume: filter.volume ?? '',
    fileId: filter.fileId ?? '',
    clusters: filter.clusters ?? false,
  };
  const pages = pagesOf((pageToken) =>
    disks.listDataSets({ ...request, pageSize: pageSizeMax, pageToken }, options),
  );
  for await (const { dataSets } of pages) yield dataSets;
}

/** `open` is called again if the service has to be tried again. */
export async function writeDataSet(
  disks: Disks,
  output: Output,
  open: () => AsyncIterable<Buffer> | Iterable<Buffer>,
  options?: CallOptions,
): Promise<DataSet> {
  const empty = { requestId: '', output: undefined, data: Buffer.alloc(0), last: false };
  const requestId = randomUUID();
  const { dataSet } = await disks.writeDataSet(async function* () {
    yield { ...empty, requestId, output };
    for await (const data of open()) {
      for (let offset = 0; offset < data.length; offset += pieceBytesMax)
        yield { ...empty, data: data.subarray(offset, offset + pieceBytesMax) };
    }
    yield { ...empty, last: true };
  }, options);
  if (!dataSet) throw new Error('the devices service did not describe the data set that it stored');
  return dataSet;
}

/** The description is that of exactly the data that follows. */
export async function openDataSet(
  disks: Disks,
  { fileId, volume, numbered }: { fileId: string; volume: string; numbered?: boolean | undefined },
  options?: CallOptions,
): Promise<{ dataSet: DataSet; data: AsyncGenerator<Buffer> }> {
  const stream = disks.readDataSet({ fileId, volume, numbered }, options);
  const first = await stream.next();
  const dataSet = first.done ? undefined : first.value.dataSet;
  if (!dataSet) throw new Error('the devices service did not describe the data set that it sent');

  async function* data(): AsyncGenerator<Buffer> {
    for await (const part of stream) yield part.data;
  }
  return { dataSet, data: data() };
}
