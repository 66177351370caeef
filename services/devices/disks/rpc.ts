import { formatFrom } from '../../../lib/client/data-sets.ts';
import {
  ConflictKind,
  type DiskServiceService,
  Organization,
} from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { pageSizeOf } from '../../../lib/contracts/limits.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { dataSetMessage, outputFrom, volumeMessage } from '../encoding.ts';
import type { Devices } from '../store/devices.ts';
import { diskAt } from '../units/addresses.ts';
import { initializeVolume } from '../units/changes.ts';
import { upload } from '../upload.ts';
import { defineCluster } from './clusters.ts';
import { Placement } from './placement.ts';
import { deleteDataSet, find, positionOf, requireAccess, select } from './vtoc.ts';
import { aboutFile, writeDataSet } from './writing.ts';

export function diskHandlers(devices: Devices): Handlers<typeof DiskServiceService> {
  const { ledger, contents } = devices;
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
      dataSet: dataSetMessage(find(await ledger.read(call), request)),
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
      const floor = await ledger.read(call);
      const dataSet = find(floor, request);
      requireAccess(floor, dataSet);
      yield { dataSet: dataSetMessage(dataSet), data: Buffer.alloc(0) };
      for await (const data of contents.read(dataSet)) yield { dataSet: undefined, data };
    },

    async deleteDataSet(request, call) {
      await ledger.changeInWords(call, 'delete', request.requestId, (floor) =>
        deleteDataSet(floor, request, request.purge),
      );
      return {};
    },

    async defineCluster({ requestId, name, volume, key, ...request }, call) {
      const organization = (['KSDS', 'ESDS'] as const).find(
        (each) => Organization[each] === request.organization,
      );
      if (!organization)
        throw new Refusal('INVALID_ARGUMENT', 'A cluster needs an organization. Give KSDS or ESDS.');
      const cluster = { fileId: name, volume, organization, key, format: formatFrom(request.format) };
      return {
        dataSet: dataSetMessage(
          await aboutFile(name, () => defineCluster(devices, call, requestId, cluster)),
        ),
      };
    },
  };
}
