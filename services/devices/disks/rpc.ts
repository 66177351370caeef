import { formatFrom } from '../../../lib/client/data-sets.ts';
import {
  ConflictKind,
  type DiskServiceService,
  Organization,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { dataSetMessage, entryMessage, outputFrom, volumeMessage } from '../encoding.ts';
import { checkedComponent, checkedExpiry } from '../names.ts';
import type { Devices } from '../store/devices.ts';
import type { Caller } from '../store/ledger.ts';
import { etagOf } from '../store/records.ts';
import { diskAt } from '../units/addresses.ts';
import { initializeVolume } from '../units/changes.ts';
import { upload } from '../upload.ts';
import { alterDataSet, buildIndex, defineIndex, definePath } from './catalog.ts';
import { ClusterReader } from './cluster-reader.ts';
import { defineCluster } from './clusters.ts';
import { fieldsPage, layoutOf } from './layouts.ts';
import { Placement } from './placement.ts';
import { dataOf } from './reading.ts';
import {
  deleteDataSet,
  type Entry,
  findEntry,
  type Name,
  positionOf,
  requireAccess,
  select,
} from './vtoc.ts';
import { aboutFile, writeDataSet } from './writing.ts';

export function diskHandlers(devices: Devices): Handlers<typeof DiskServiceService> {
  const { ledger, contents } = devices;
  const readable = async (call: Caller, name: Name): Promise<Entry> => {
    const floor = await ledger.read(call);
    const entry = findEntry(floor, name);
    requireAccess(floor, entry.dataSet);
    return entry;
  };

  return {
    listVolumes: async (_request, call) => ({ volumes: (await ledger.read(call)).disks.map(volumeMessage) }),

    async initializeVolume(request, call) {
      await ledger.changeInWords(call, 'initialize', request.requestId, (floor) =>
        initializeVolume(floor, request),
      );
      return { volume: volumeMessage(diskAt(await ledger.read(call), request.address)) };
    },

    async listDataSets(request, call) {
      const size = pageSizeOf(request.pageSize);
      const rest = select(await ledger.read(call), request).filter(
        (each) => positionOf(each) > request.pageToken,
      );
      const last = rest.length > size ? rest[size - 1] : undefined;
      return {
        dataSets: rest.slice(0, size).map(dataSetMessage),
        nextPageToken: last ? positionOf(last) : '',
      };
    },

    getDataSet: async (request, call) => ({
      dataSet: entryMessage(findEntry(await ledger.read(call), request)),
    }),

    async checkOutput(request, call) {
      const output = outputFrom(request.output);
      const { conflicts, old } = await aboutFile(
        output.fileId,
        async () => new Placement(await ledger.read(call), output),
      );
      return {
        conflicts: conflicts.map((each) => ({
          kind: each === old ? ConflictKind.EQUAL_FILE : ConflictKind.OVERLAP,
          dataSet: dataSetMessage(each),
        })),
      };
    },

    async writeDataSet(parts, call) {
      const { head, data } = await upload(parts);
      const output = outputFrom(head.output);
      const written = await aboutFile(output.fileId, () =>
        writeDataSet(devices, call, head.requestId, output, data),
      );
      return { dataSet: dataSetMessage(written) };
    },

    async *readDataSet(request, call) {
      const entry = await readable(call, request);
      const pieces = dataOf(contents, entry, request.numbered);
      yield { dataSet: entryMessage(entry), data: Buffer.alloc(0) };
      for await (const data of pieces) yield { dataSet: undefined, data };
    },

    async *seekRecords(requests, call) {
      let reader: ClusterReader | undefined;
      try {
        for await (const request of requests) {
          if (!reader) {
            const { dataSet } = await readable(call, request);
            if (request.etag !== '' && request.etag !== etagOf(dataSet))
              throw new Refusal(
                'ABORTED',
                `${dataSet.fileId} was changed by someone else meanwhile. Run the step again.`,
              );
            reader = await ClusterReader.open(contents, dataSet);
          }
          const opened = reader;
          yield await aboutFile(opened.fileId, () => opened.seek(request));
        }
      } finally {
        reader?.close();
      }
    },

    getLayout: async (request, call) => ({
      layout: await layoutOf(contents, (await readable(call, request)).dataSet, 'NOT_FOUND'),
    }),

    async readFields(request, call) {
      const entry = await readable(call, request);
      const page = await aboutFile(entry.name, () => fieldsPage(contents, entry, request));
      return { dataSet: entryMessage(entry), ...page };
    },

    async defineIndex(request, call) {
      await aboutFile(request.name, () =>
        ledger.changeInWords(call, 'define-index', request.requestId, (floor) => defineIndex(floor, request)),
      );
      return {};
    },

    async buildIndex(request, call) {
      await aboutFile(request.name, () => buildIndex(devices, call, request));
      return {};
    },

    async definePath(request, call) {
      await aboutFile(request.name, () =>
        ledger.changeInWords(call, 'define-path', request.requestId, (floor) => definePath(floor, request)),
      );
      return {};
    },

    alterDataSet: async (request, call) => ({
      dataSet: dataSetMessage(await aboutFile(request.fileId, () => alterDataSet(devices, call, request))),
    }),

    async deleteDataSet(request, call) {
      await ledger.changeInWords(call, 'delete', request.requestId, (floor) =>
        deleteDataSet(floor, request, request.purge, request.etag),
      );
      return {};
    },

    async defineCluster({ requestId, name, volume, key, ebcdicOrder, reusable, ...request }, call) {
      const organization = (['KSDS', 'ESDS', 'RRDS'] as const).find(
        (each) => Organization[each] === request.organization,
      );
      if (!organization)
        throw new Refusal('INVALID_ARGUMENT', 'A cluster needs an organization. Give KSDS, ESDS or RRDS.');
      const cluster = {
        fileId: name,
        volume,
        organization,
        key,
        ebcdicOrder,
        reusable,
        expiresAt: checkedExpiry(request.expireTime),
        dataName: checkedComponent(request.dataName),
        indexName: checkedComponent(request.indexName),
        format: formatFrom(request.format),
      };
      return {
        dataSet: dataSetMessage(
          await aboutFile(name, () => defineCluster(devices, call, requestId, cluster)),
        ),
      };
    },
  };
}
