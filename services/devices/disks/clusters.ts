// A cluster is a data set in the catalog. It is defined empty, and then written as any other.

import { codePage } from '../../../lib/records/code-pages.ts';
import { RecordError } from '../../../lib/records/format.ts';
import type { Devices } from '../store/devices.ts';
import type { Floor } from '../store/floor.ts';
import type { Caller } from '../store/ledger.ts';
import { type DataSetRecord, dataSetRecord } from '../store/records.ts';
import { type ClusterTraits, Placement } from './placement.ts';
import { requireFreeName } from './vtoc.ts';

export interface Cluster extends Pick<DataSetRecord, 'fileId' | 'volume' | 'format'>, ClusterTraits {
  readonly organization: 'KSDS' | 'ESDS' | 'RRDS';
}

function checkCluster(floor: Floor, { fileId, organization, format, key }: Cluster): void {
  if ((format.kind !== 'FIXED' && format.kind !== 'VARIABLE') || format.recordBytes === 0)
    throw new RecordError('a cluster has fixed or variable records of a known length: give them');
  if (organization !== 'KSDS' && key) throw new RecordError(`an ${organization} has no key: leave it out`);
  if (
    organization === 'KSDS' &&
    !(key && key.length > 0 && key.length <= 255 && key.offset + key.length <= format.recordBytes)
  )
    throw new RecordError('a KSDS needs a key of 1 to 255 bytes that lies within its records: give one');
  if (format.codePage) codePage(format.codePage);
  requireFreeName(floor, fileId);
}

export function defineCluster(
  { ledger, contents }: Devices,
  caller: Caller,
  requestId: string,
  cluster: Cluster,
): Promise<DataSetRecord> {
  const { fileId, volume, format, ...traits } = cluster;
  const output = {
    fileId,
    volume,
    format,
    mode: 'NEW',
    extents: [],
    expiresAt: undefined,
    scratch: [],
    etag: undefined,
  } as const;
  return contents.write([], (content) =>
    ledger.change(caller, { operation: 'define', id: requestId, answer: dataSetRecord }, (floor) => {
      checkCluster(floor, cluster);
      const placement = new Placement(floor, output, traits);
      return placement.enter({ content: { ...content, records: 0 } });
    }),
  );
}
