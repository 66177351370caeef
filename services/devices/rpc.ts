import { z } from 'zod';
import { formatFrom } from '../../lib/contracts/data-sets.ts';
import { DeviceClass } from '../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import {
  ConflictKind,
  type DiskServiceService,
  Organization,
  type WriteDataSetRequest,
} from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { UnitServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import { pageSizeOf } from '../../lib/contracts/limits.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../lib/platform/rpc/handlers.ts';
import { classOfType } from '../../lib/records/device-types.ts';
import { Placement } from './disks/placement.ts';
import { deleteDataSet, find, positionOf, requireAccess, select } from './disks/vtoc.ts';
import { aboutFile, type Devices, defineCluster, writeDataSet } from './disks/writing.ts';
import { dataSetMessage, outputFrom, volumeMessage } from './encoding.ts';
import type { Floor } from './store/floor.ts';
import type { TapeLibrary } from './tapes/library.ts';
import { addDevice, deleteDevice, diskAt, initializeVolume, setDeviceState } from './units.ts';

async function change(
  { ledger }: Devices,
  call: Call,
  operation: string,
  id: string,
  plan: (floor: Floor) => string | Promise<string>,
): Promise<object> {
  await ledger.change(call, { operation, id, answer: z.string() }, plan);
  return {};
}

async function* dataOf(
  first: WriteDataSetRequest,
  rest: AsyncIterator<WriteDataSetRequest>,
): AsyncGenerator<Buffer> {
  for (let part = first; ; ) {
    yield part.data;
    if (part.last) return;
    const next = await rest.next();
    if (next.done)
      throw new Refusal(
        'INVALID_ARGUMENT',
        'The stream ended without its last message, so nothing was written. Set `last`.',
      );
    part = next.value;
  }
}

export function unitHandlers(devices: Devices, library: TapeLibrary): Handlers<typeof UnitServiceService> {
  return {
    async listDevices(_request, call) {
      const { units } = await library.floor(call);
      return {
        devices: units.map((unit) => ({
          ...unit,
          class: DeviceClass[classOfType(unit.type) ?? 'UNSPECIFIED'],
        })),
      };
    },
    addDevice: (request, call) =>
      change(devices, call, 'add', request.requestId, (floor) => addDevice(floor, request)),
    deleteDevice: ({ requestId, address }, call) =>
      change(devices, call, 'drop', requestId, (floor) => deleteDevice(floor, address)),
    setDeviceState: ({ requestId, address, down }, call) =>
      change(devices, call, 'state', requestId, (floor) => setDeviceState(floor, address, down)),
  };
}

export function diskHandlers(devices: Devices): Handlers<typeof DiskServiceService> {
  const { ledger, contents } = devices;
  return {
    listVolumes: async (_request, call) => ({ volumes: (await ledger.read(call)).disks.map(volumeMessage) }),

    async initializeVolume(request, call) {
      await change(devices, call, 'initialize', request.requestId, (floor) =>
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
      const rest = parts[Symbol.asyncIterator]();
      const first = await rest.next();
      const output = outputFrom(first.done ? undefined : first.value.output);
      const written = await aboutFile(output.fileId, () =>
        writeDataSet(devices, call, first.value.requestId, output, dataOf(first.value, rest)),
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

    deleteDataSet: (request, call) =>
      change(devices, call, 'delete', request.requestId, (floor) =>
        deleteDataSet(floor, request, request.purge),
      ),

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
