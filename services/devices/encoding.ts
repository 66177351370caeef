import { formatFrom, formatMessage } from '../../lib/client/data-sets.ts';
import { DeviceEvent, DeviceEventType } from '../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import {
  type DataSet,
  Organization,
  type Output as OutputMessage,
  type Volume,
  WriteMode,
} from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { devicesSubject } from '../../lib/contracts/subjects.ts';
import type { Outgoing } from '../../lib/platform/bus/publisher.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { OutboxRow } from '../../lib/platform/store/relay.ts';
import { isEbcdicOrder, sizeOf } from './disks/keyed.ts';
import type { Output } from './disks/placement.ts';
import { freeExtents, geometryOf, vtocExtent } from './disks/space.ts';
import type { Entry } from './disks/vtoc.ts';
import { checkedExpiry } from './names.ts';
import type { Disk } from './store/floor.ts';
import { type DataSetRecord, type EventRow, etagOf } from './store/records.ts';

export function dataSetMessage(dataSet: DataSetRecord): DataSet {
  const { fileId, volume, owner, organization, key, extents, usedTracks, expiresAt } = dataSet;
  return {
    fileId,
    volume,
    owner,
    organization: Organization[organization === 'SD' ? 'UNSPECIFIED' : organization],
    format: formatMessage(dataSet.format),
    key,
    extents,
    usedTracks,
    ...sizeOf(dataSet),
    createTime: new Date(dataSet.createdAt),
    expireTime: expiresAt === undefined ? undefined : new Date(expiresAt),
    etag: etagOf(dataSet),
    indexes: dataSet.indexes ?? [],
    paths: dataSet.paths ?? [],
    base: '',
    hasLayout: dataSet.layout !== undefined,
    ebcdicOrder: isEbcdicOrder(dataSet),
    reusable: dataSet.reusable ?? organization !== 'SD',
    readOnly: dataSet.readOnly ?? false,
    exported: dataSet.exported ?? false,
    managed: dataSet.managed ?? false,
    dataName: dataSet.dataName ?? '',
    indexName: dataSet.indexName ?? '',
  };
}

export function entryMessage({ kind, name, dataSet, index }: Entry): DataSet {
  const message = dataSetMessage(dataSet);
  if (kind === 'DATA') return message;
  const key = index?.key ?? message.key;
  return { ...message, fileId: name, organization: Organization[kind], base: dataSet.fileId, key };
}

export function volumeMessage(disk: Disk): Volume {
  const { serial, address, type, dataSets } = disk;
  const geometry = geometryOf(disk);
  const { size, tracksPerCylinder, trackBytes } = geometry;
  const free = freeExtents(geometry, dataSets);
  return {
    serial,
    address,
    type,
    size,
    tracksPerCylinder,
    trackBytes,
    vtoc: vtocExtent,
    free,
    dataSets: dataSets.length,
  };
}

export function outputFrom(message: OutputMessage | undefined): Output {
  if (!message)
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The request has no output. Name the data set in its first message.',
    );
  const expiresAt = checkedExpiry(message.expireTime);

  const mode = (['UNSPECIFIED', 'REWRITE', 'APPEND', 'MERGE', 'UPDATE'] as const).find(
    (name) => WriteMode[name] === message.mode,
  );
  if (!mode)
    throw new Refusal('INVALID_ARGUMENT', `${message.mode} is not a write mode. Use one of WriteMode.`);
  const { fileId, volume, extents, scratch, etag, format, holder, layout, numbered } = message;
  return {
    fileId,
    volume,
    extents,
    scratch,
    etag,
    holder,
    layout,
    numbered,
    managed: message.managed,
    layoutBorrowed: message.layoutBorrowed,
    expiresAt,
    mode: mode === 'UNSPECIFIED' ? 'NEW' : mode,
    format: format && formatFrom(format),
  };
}

export function outgoingEvent({ id, row }: OutboxRow<EventRow>): Outgoing {
  const { type, at, trace, address = '', fileId = '', volume, actor, text } = row;
  const event = { id, type: DeviceEventType[type], time: new Date(at), address, volume, fileId, actor, text };
  return { id, subject: devicesSubject(type), data: DeviceEvent.encode(event).finish(), trace };
}
