/** The console commands of the devices service. */

import { z } from 'zod';
import { catalogLines } from '../../lib/contracts/data-sets.ts';
import type { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import type {
  Standard,
  StandardsServiceService,
} from '../../lib/contracts/gen/opsframe/power/v1/standards.ts';
import { auditIfDenied } from '../../lib/platform/auth/refusal-reports.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { addressOf } from '../../lib/records/device-types.ts';
import { select } from './disks/vtoc.ts';
import { volumeLines, vtocLines } from './displays.ts';
import { dataSetMessage } from './encoding.ts';
import { labelAreaLines, listIoLines } from './standard-displays.ts';
import type { Disk, Floor } from './store/floor.ts';
import type { Ledger } from './store/ledger.ts';
import type { TapeLibrary } from './tapes/library.ts';
import { addDevice, deleteDevice, diskAt, initializeVolume, setDeviceState, unitAt } from './units.ts';

const displayLinesMax = 1000;

export const explanations = {
  OFD01I: 'A device was changed as the command asked. The change is stored, and wins over the site file.',
  OFD02I: 'The command was refused, and nothing was changed. The text gives the cause and the remedy.',
  OFD03I: `A display stops after ${displayLinesMax} lines. \`opsframe dataset ls\` lists every data set.`,
};

type Verb = {
  name: string;
  syntax: string;
  summary: string;
  example: string;
  operands: [least: number, most: number];
} & (
  | {
      show(
        floor: Floor,
        operands: string[],
        standards: () => Promise<Standard[]>,
      ): string[] | Promise<string[]>;
    }
  | { change(floor: Floor, operands: string[]): string | Promise<string> }
);

function diskNamed(floor: Floor, word: string): Disk {
  return (
    floor.disks.find(({ serial }) => serial === word) ??
    (addressOf(word) ? diskAt(floor, word) : floor.disk(word.slice(0, 16)))
  );
}

const verbs: Verb[] = [
  {
    name: 'VOLUME',
    syntax: 'VOLUME [cuu|serial]',
    summary: 'Shows devices with their volumes and free space',
    example: 'VOLUME',
    operands: [0, 1],
    show: (floor, [word]) =>
      volumeLines(
        word === undefined ? floor.units : [unitAt(floor, addressOf(word) ?? diskNamed(floor, word).address)],
        floor,
      ),
  },
  {
    name: 'LISTIO',
    syntax: 'LISTIO [ALL|partition|SYSxxx|SYS|PROG|cuu|UNITS|UA|DOWN]',
    summary: 'Shows permanent assignments, and those of running jobs',
    example: 'LISTIO BG',
    operands: [0, 1],
    show: async (floor, [subject = 'ALL'], standards) => listIoLines(floor, await standards(), subject),
  },
  {
    name: 'LSERV',
    syntax: 'LSERV [partition|STDLABEL|PARSTD|CLASSTD|SETPARM]',
    summary: 'Shows standard labels',
    example: 'LSERV BG',
    operands: [0, 1],
    show: async (_floor, [subject], standards) => labelAreaLines(await standards(), subject),
  },
  {
    name: 'LVTOC',
    syntax: 'LVTOC cuu|serial',
    summary: "Lists a volume's files, their extents, and its free space",
    example: 'LVTOC SYSWK1',
    operands: [1, 1],
    show: (floor, [word = '']) => vtocLines(diskNamed(floor, word)),
  },
  {
    name: 'LISTCAT',
    syntax: 'LISTCAT [name|abc*]',
    summary: "Lists the catalog's clusters",
    example: 'LISTCAT PAY.*',
    operands: [0, 1],
    show(floor, [fileId = '']) {
      const clusters = select(floor, { fileId, volume: '', clusters: true });
      if (clusters.length === 0) throw new Refusal('NOT_FOUND', 'No cluster matches. IDCAMS defines them.');
      return clusters.map(dataSetMessage).flatMap(catalogLines);
    },
  },
  {
    name: 'ADD',
    syntax: 'ADD cuu,type[,serial]',
    summary: 'Adds a device, and for a disk its volume',
    example: 'ADD 150,3350,PAYROL',
    operands: [2, 3],
    change: (floor, [address = '', type = '', volume = '']) => addDevice(floor, { address, type, volume }),
  },
  {
    name: 'DEL',
    syntax: 'DEL cuu',
    summary: 'Deletes a device. Its volume keeps its files, for a later ADD',
    example: 'DEL 150',
    operands: [1, 1],
    change: (floor, [address = '']) => deleteDevice(floor, address),
  },
  {
    name: 'DVCDN',
    syntax: 'DVCDN cuu',
    summary: 'Takes a device out of use',
    example: 'DVCDN 142',
    operands: [1, 1],
    change: (floor, [address = '']) => setDeviceState(floor, address, true),
  },
  {
    name: 'DVCUP',
    syntax: 'DVCUP cuu',
    summary: 'Puts a device back in use',
    example: 'DVCUP 142',
    operands: [1, 1],
    change: (floor, [address = '']) => setDeviceState(floor, address, false),
  },
  {
    name: 'INITVOL',
    syntax: 'INITVOL cuu,serial[,PURGE]',
    summary: "Empties a disk's volume and gives it a serial. With PURGE, even if it has unexpired files",
    example: 'INITVOL 130,WORK14',
    operands: [2, 3],
    change(floor, [address = '', serial = '', purge]) {
      if (purge !== undefined && purge !== 'PURGE')
        throw new Refusal('INVALID_ARGUMENT', 'The third operand can only be PURGE.');
      return initializeVolume(floor, { address, serial, purge: purge !== undefined });
    },
  },
];

function bounded(lines: string[]): string[] {
  if (lines.length <= displayLinesMax) return lines;
  return [
    ...lines.slice(0, displayLinesMax),
    `OFD03I ${lines.length - displayLinesMax} MORE LINES: USE opsframe dataset ls`,
  ];
}

export function commandHandlers(
  ledger: Ledger,
  library: TapeLibrary,
  power: Client<typeof StandardsServiceService>,
): Handlers<typeof CommandServiceService> {
  return {
    describe: async () => ({
      verbs: verbs.map(({ name, syntax, summary, example }) => ({
        name,
        shortForms: [],
        syntax: [syntax],
        summary,
        example,
      })),
      messages: Object.entries(explanations).map(([id, explanation]) => ({ id, explanation })),
    }),

    async execute({ requestId, text }, call) {
      const [word = '', ...operands] = text
        .toUpperCase()
        .trim()
        .split(/[\s,]+/);
      const verb = verbs.find(({ name }) => name === word);
      const standards = async (): Promise<Standard[]> =>
        (await power.getStandards({}, { token: call.token })).standards;
      try {
        if (!verb)
          throw new Refusal(
            'INVALID_ARGUMENT',
            'The devices service has no such command. HELP lists the commands.',
          );
        const [least, most] = verb.operands;
        if (operands.length < least || operands.length > most)
          throw new Refusal('INVALID_ARGUMENT', `Write ${verb.syntax}.`);
        if ('show' in verb)
          return {
            lines: bounded(await verb.show(await library.floor(call), operands, standards)),
            returnCode: 0,
            readOnly: true,
          };

        const request = { operation: 'command', id: requestId, answer: z.string() };
        const done = await ledger.change(call, request, (floor) => verb.change(floor, operands));
        return { lines: [`OFD01I ${done.toUpperCase()}`], returnCode: 0, readOnly: false };
      } catch (error) {
        // An outage is no answer: the caller must send the command again.
        if (!(error instanceof Refusal) || error.code === 'UNAVAILABLE') throw error;
        auditIfDenied(call.principal, 'Execute', error);
        return {
          lines: [`OFD02I ${word.slice(0, 16)} REFUSED: ${error.message}`],
          returnCode: error.code === 'NOT_FOUND' ? 4 : 8,
          readOnly: false,
        };
      }
    },
  };
}
