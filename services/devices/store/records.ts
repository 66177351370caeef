/** What the service keeps in Redis: `version`, `units`, `leases`, `volume:<serial>`, and the sorted set `garbage`. */
import { z } from 'zod';
import { traceRecord } from '../../../lib/platform/trace-record.ts';
import { recordKinds } from '../../../lib/records/format.ts';

/** Format 2 adds RRDSs, indexes and `changes`. A store of format 1 keeps that number until it gets one of them. */
export const storeFormat = 2;

const extent = z.object({ start: z.number(), size: z.number() });
export type Extent = z.infer<typeof extent>;

/** A file of the service's directory. It is never changed, so its id serves as the etag. */
const content = z.object({ id: z.string(), bytes: z.number(), records: z.number(), checksum: z.number() });
export type Content = z.infer<typeof content>;

const key = z.object({ offset: z.number(), length: z.number() });

/** disks.proto's `DataSet` explains the fields that have no comment here. */
export const dataSetRecord = z.object({
  fileId: z.string(),
  volume: z.string(),
  owner: z.string(),
  /** SD is a sequential file. The others are clusters, which the catalog lists. */
  organization: z.enum(['SD', 'KSDS', 'ESDS', 'RRDS']),
  format: z.object({
    kind: z.enum(recordKinds),
    recordBytes: z.number(),
    blockBytes: z.number(),
    codePage: z.string(),
  }),
  key: key.optional(),
  extents: z.array(extent),
  /** The extents were given, so they stay as they are when the content changes. */
  placed: z.boolean(),
  usedTracks: z.number(),
  /** An RRDS's records each follow the four bytes of their slot's number. */
  content,
  /** Of a KSDS or an RRDS: the records put and deleted since `content` was written, and the size with them. */
  changes: z.object({ content, bytes: z.number(), records: z.number() }).optional(),
  /** A `LayoutText` as JSON. */
  layout: content.optional(),
  /** The layout came with these records from another file, and does not describe the next ones. */
  layoutBorrowed: z.boolean().optional(),
  indexes: z.array(z.object({ name: z.string(), key, unique: z.boolean(), built: z.boolean() })).optional(),
  paths: z.array(z.object({ name: z.string(), index: z.string() })).optional(),
  ebcdicOrder: z.boolean().optional(),
  reusable: z.boolean().optional(),
  readOnly: z.boolean().optional(),
  exported: z.boolean().optional(),
  managed: z.boolean().optional(),
  dataName: z.string().optional(),
  indexName: z.string().optional(),
  createdAt: z.number(),
  expiresAt: z.number().optional(),
});
export type DataSetRecord = z.infer<typeof dataSetRecord>;

export function etagOf(dataSet: DataSetRecord | undefined): string {
  return (dataSet?.changes?.content ?? dataSet?.content)?.id ?? '';
}

export function contentIdsOf(dataSet: DataSetRecord | undefined): string[] {
  return [dataSet?.content, dataSet?.changes?.content, dataSet?.layout].flatMap((each) => each?.id ?? []);
}

/** A volume with its VTOC (volume table of contents), in the order of file ids. */
export const volumeRecord = z.object({
  serial: z.string(),
  type: z.string(),
  dataSets: z.array(dataSetRecord),
});
export type VolumeRecord = z.infer<typeof volumeRecord>;

const unit = z.object({ address: z.string(), type: z.string(), volume: z.string(), down: z.boolean() });
export type Unit = z.infer<typeof unit>;

/** By address, what operators have changed of the site file's devices. Null is a deleted device. */
export const unitChanges = z.record(z.string(), unit.nullable());

const dataSetName = z.object({ fileId: z.string(), volume: z.string() });
export type DataSetName = z.infer<typeof dataSetName>;

/** All that one job holds. leases.proto explains the fields. */
const lease = z.object({
  holder: z.string(),
  description: z.string(),
  partition: z.string(),
  endsAt: z.number(),
  devices: z.array(
    z.object({
      address: z.string(),
      shared: z.boolean(),
      reel: z.string(),
      unit: z.string(),
      target: z.string(),
      permanent: z.boolean(),
    }),
  ),
  dataSets: z.array(dataSetName),
  /** The holders that were in the way of its last claims. */
  waitsFor: z.array(z.string()),
});
export type Lease = z.infer<typeof lease>;

export const leaseTable = z.object({ version: z.number(), leases: z.array(lease) });

export const eventRow = z.object({
  type: z.enum(['CONFIGURED', 'WRITTEN', 'DELETED']),
  at: z.number(),
  actor: z.string(),
  address: z.string().optional(),
  volume: z.string(),
  fileId: z.string().optional(),
  text: z.string(),
  trace: traceRecord.optional(),
});
export type EventRow = z.infer<typeof eventRow>;
