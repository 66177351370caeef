/** The commands that show and change devices and disk volumes. */
import { catalogLines } from '../../../lib/client/data-sets.ts';
import type { Standard } from '../../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import { select } from '../disks/vtoc.ts';
import { dataSetMessage } from '../encoding.ts';
import type { Disk, Floor } from '../store/floor.ts';
import { diskAt, unitAt } from '../units/addresses.ts';
import { addDevice, deleteDevice, initializeVolume, setDeviceState } from '../units/changes.ts';
import { labelAreaLines, listIoLines } from './standard-displays.ts';
import type { Command, Verb } from './verb.ts';
import { volumeLines, vtocLines } from './volume-displays.ts';

type Operands = Command['operands'];

function showing(
  show: (floor: Floor, operands: Operands, command: Command) => string[] | Promise<string[]>,
): (command: Command) => Promise<string[]> {
  return async (command) => show(await command.library.floor(command.call), command.operands, command);
}

function changing(
  change: (floor: Floor, operands: Operands) => string | Promise<string>,
): (command: Command) => Promise<string> {
  return ({ library, call, requestId, operands }) =>
    library.devices.ledger.changeInWords(call, 'command', requestId, (floor) => change(floor, operands));
}

async function standards({ power, call }: Command): Promise<Standard[]> {
  return (await power.getStandards({}, { token: call.token })).standards;
}

function diskNamed(floor: Floor, word: string): Disk {
  return (
    floor.disks.find(({ serial }) => serial === word) ??
    (addressOf(word) ? diskAt(floor, word) : floor.disk(word.slice(0, 16)))
  );
}

export const unitVerbs: readonly Verb[] = [
  {
    name: 'VOLUME',
    syntax: 'VOLUME [cuu|serial]',
    summary: 'Shows devices with their volumes and free space',
    example: 'VOLUME',
    operands: [0, 1],
    show: showing((floor, [word]) =>
      volumeLines(
        word === undefined ? floor.units : [unitAt(floor, addressOf(word) ?? diskNamed(floor, word).address)],
        floor,
      ),
    ),
  },
  {
    name: 'LISTIO',
    syntax: 'LISTIO [ALL|partition|SYSxxx|SYS|PROG|cuu|UNITS|UA|DOWN]',
    summary: 'Shows permanent assignments, and those of running jobs',
    example: 'LISTIO BG',
    operands: [0, 1],
    show: showing(async (floor, [subject = 'ALL'], command) =>
      listIoLines(floor, await standards(command), subject),
    ),
  },
  {
    name: 'LSERV',
    syntax: 'LSERV [partition|STDLABEL|PARSTD|CLASSTD|SETPARM]',
    summary: 'Shows standard labels',
    example: 'LSERV BG',
    operands: [0, 1],
    show: async (command) => labelAreaLines(await standards(command), command.operands[0]),
  },
  {
    name: 'LVTOC',
    syntax: 'LVTOC cuu|serial',
    summary: "Lists a volume's files, their extents, and its free space",
    example: 'LVTOC SYSWK1',
    operands: [1, 1],
    show: showing((floor, [word = '']) => vtocLines(diskNamed(floor, word))),
  },
  {
    name: 'LISTCAT',
    syntax: 'LISTCAT [name|abc*]',
    summary: "Lists the catalog's clusters",
    example: 'LISTCAT PAY.*',
    operands: [0, 1],
    show: showing((floor, [fileId = '']) => {
      const clusters = select(floor, { fileId, volume: '', clusters: true });
      if (clusters.length === 0) throw new Refusal('NOT_FOUND', 'No cluster matches. IDCAMS defines them.');
      return clusters.map(dataSetMessage).flatMap(catalogLines);
    }),
  },
  {
    name: 'ADD',
    syntax: 'ADD cuu,type[,serial]',
    summary: 'Adds a device, and for a disk its volume',
    example: 'ADD 150,3350,PAYROL',
    operands: [2, 3],
    change: changing((floor, [address = '', type = '', volume = '']) =>
      addDevice(floor, { address, type, volume }),
    ),
  },
  {
    name: 'DEL',
    syntax: 'DEL cuu',
    summary: 'Deletes a device. Its volume keeps its files, for a later ADD',
    example: 'DEL 150',
    operands: [1, 1],
    change: changing((floor, [address = '']) => deleteDevice(floor, address)),
  },
  {
    name: 'DVCDN',
    syntax: 'DVCDN cuu',
    summary: 'Takes a device out of use',
    example: 'DVCDN 142',
    operands: [1, 1],
    change: changing((floor, [address = '']) => setDeviceState(floor, address, true)),
  },
  {
    name: 'DVCUP',
    syntax: 'DVCUP cuu',
    summary: 'Puts a device back in use',
    example: 'DVCUP 142',
    operands: [1, 1],
    change: changing((floor, [address = '']) => setDeviceState(floor, address, false)),
  },
  {
    name: 'INITVOL',
    syntax: 'INITVOL cuu,serial[,PURGE]',
    summary: "Empties a disk's volume and gives it a serial. With PURGE, even if it has unexpired files",
    example: 'INITVOL 130,WORK14',
    operands: [2, 3],
    change: changing((floor, [address = '', serial = '', purge]) => {
      if (purge !== undefined && purge !== 'PURGE')
        throw new Refusal('INVALID_ARGUMENT', 'The third operand can only be PURGE.');
      return initializeVolume(floor, { address, serial, purge: purge !== undefined });
    }),
  },
];
