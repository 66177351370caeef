/** MOUNT and MTC: the operator's commands for tape drives. */

import type { CommandServiceService } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { tapeOperations } from '../../../lib/contracts/tapes.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { auditIfDenied } from '../../../lib/platform/auth/refusal-reports.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { Caller } from '../store/ledger.ts';
import { refuse, type TapeLibrary } from './library.ts';
import type { ReelRecord } from './reels.ts';
import { driveAt, Transport } from './transport.ts';

type Commands = Handlers<typeof CommandServiceService>;

interface Verb {
  readonly name: string;
  readonly syntax: string;
  readonly summary: string;
  readonly example: string;
  /** Undefined if the operands do not fit the syntax. */
  run(library: TapeLibrary, caller: Caller, id: string, operands: string[]): Promise<ReelRecord | undefined>;
}

const verbs: Verb[] = [
  {
    name: 'MOUNT',
    syntax: 'MOUNT cuu,serial|SCRATCH',
    summary: 'Puts a reel of the library, or a new blank one, on a tape drive',
    example: 'MOUNT 280,SCRATCH',
    async run(library, caller, id, [given, reel, extra]) {
      if (!given || !reel || extra) return undefined;
      const address = driveAt((await library.reels(caller)).floor, given);
      const { serial } =
        reel === 'SCRATCH'
          ? await library.initialize(caller, id, '', { unlabelled: true, unowned: true })
          : { serial: reel };
      return new Transport(library).mount(caller, id, { serial, address, rewind: true, offered: true });
    },
  },
  {
    name: 'MTC',
    syntax: `MTC ${tapeOperations.join('|')},cuu[,count][,PURGE]`,
    summary: 'Moves, marks or unloads the tape on a drive. With PURGE, even over unexpired files',
    example: 'MTC WTM,280,2',
    async run(library, caller, id, [word, given, ...rest]) {
      const operation = tapeOperations.find((each) => each === word);
      const [count = '1', extra] = rest.filter((each) => each !== 'PURGE');
      if (!operation || !given || extra || !/^\d+$/.test(count)) return undefined;
      const earlier = await library.recall(caller, 'control-tape', id);
      if (earlier) return earlier;

      const { floor, all } = await library.reels(caller);
      const address = driveAt(floor, given);
      const serial = all.find((reel) => reel.address === address)?.serial;
      if (!serial) throw new Refusal('NOT_FOUND', `${address} has no tape. MOUNT puts one on it.`);
      const order = {
        serial,
        operation,
        count: Number(count),
        purge: rest.includes('PURGE'),
        stopAtEnd: false,
      };
      return new Transport(library).control(caller, id, order);
    },
  },
];

function describeReel({ serial, address, position: { marks, blocks } }: ReelRecord): string {
  if (!address) return `TAPE ${serial} IS UNLOADED`;
  const where = marks + blocks === 0 ? 'AT THE LOAD POINT' : `AFTER ${marks} MARKS AND ${blocks} BLOCKS`;
  return `TAPE ${serial} IS ON ${address}, ${where}`;
}

export function withTapeCommands(library: TapeLibrary, others: Commands): Commands {
  return {
    async describe(request, call) {
      const description = await others.describe(request, call);
      const own = verbs.map(({ run: _, syntax, ...help }) => ({ ...help, shortForms: [], syntax: [syntax] }));
      return { ...description, verbs: [...description.verbs, ...own] };
    },

    async execute(request, call) {
      const [word, ...operands] = request.text
        .trim()
        .toUpperCase()
        .split(/[\s,]+/);
      const verb = verbs.find(({ name }) => name === word);
      if (!verb) return others.execute(request, call);
      try {
        requireRight(call.principal, 'OPERATOR', 'to work a tape drive');
        const reel = await verb.run(library, call, request.requestId, operands).catch(refuse);
        if (!reel) throw new Refusal('INVALID_ARGUMENT', `Write ${verb.syntax}.`);
        return { lines: [`OFD01I ${describeReel(reel)}`], returnCode: 0, readOnly: false };
      } catch (error) {
        if (!(error instanceof Refusal) || error.code === 'UNAVAILABLE') throw error;
        auditIfDenied(call.principal, 'Execute', error);
        const returnCode = error.code === 'NOT_FOUND' ? 4 : 8;
        return { lines: [`OFD02I ${word} REFUSED: ${error.message}`], returnCode, readOnly: false };
      }
    },
  };
}
