import { DeviceClass } from '../../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import type { UnitServiceService } from '../../../lib/contracts/gen/opsframe/devices/v1/units.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import { classOfType } from '../../../lib/records/device-types.ts';
import type { TapeLibrary } from '../tapes/library.ts';
import { addDevice, deleteDevice, setDeviceState } from './changes.ts';

export function unitHandlers(library: TapeLibrary): Handlers<typeof UnitServiceService> {
  const { ledger } = library.devices;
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

    async addDevice(request, call) {
      await ledger.changeInWords(call, 'add', request.requestId, (floor) => addDevice(floor, request));
      return {};
    },

    async deleteDevice({ requestId, address }, call) {
      await ledger.changeInWords(call, 'drop', requestId, (floor) => deleteDevice(floor, address));
      return {};
    },

    async setDeviceState({ requestId, address, down }, call) {
      await ledger.changeInWords(call, 'state', requestId, (floor) => setDeviceState(floor, address, down));
      return {};
    },
  };
}
