/** MOUNT and MTC: the operator's commands for tape drives. */
import { tapeOperations } from '../../../lib/client/tapes.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { refuse } from '../tapes/library.ts';
import type { ReelRecord } from '../tapes/reels.ts';
import { driveAt, Transport } from '../tapes/transport.ts';
import { type Command, type Verb, wrongSyntax } from './verb.ts';

function describeReel({ serial, address, position: { marks, blocks } }: ReelRecord): string {
  if (!address) return `TAPE ${serial} IS UNLOADED`;
  const where = marks + blocks === 0 ? 'AT THE LOAD POINT' : `AFTER ${marks} MARKS AND ${blocks} BLOCKS`;
  return `TAPE ${serial} IS ON ${address}, ${where}`;
}

async function workDrive(command: Command, work: (command: Command) => Promise<ReelRecord>): Promise<string> {
  requireRight(command.call.principal, 'OPERATOR', 'to work a tape drive');
  return describeReel(await work(command).catch(refuse));
}

async function mount({
  library,
  call,
  requestId,
  verb,
  operands: [given, reel],
}: Command): Promise<ReelRecord> {
  if (!given || !reel) throw wrongSyntax(verb);
  const address = driveAt((await library.reels(call)).floor, given);
  const { serial } =
    reel === 'SCRATCH'
      ? await library.initialize(call, requestId, '', { unlabelled: true, owner: '' })
      : { serial: reel };
  return new Transport(library).mount(call, requestId, { serial, address, rewind: true, offered: true });
}

async function control({ library, call, requestId, verb, operands }: Command): Promise<ReelRecord> {
  const [word, given, ...rest] = operands;
  const operation = tapeOperations.find((each) => each === word);
  const [count = '1', extra] = rest.filter((each) => each !== 'PURGE');
  if (!operation || !given || extra || !/^\d+$/.test(count)) throw wrongSyntax(verb);
  const earlier = await library.recall(call, 'control-tape', requestId);
  if (earlier) return earlier;

  const { floor, all } = await library.reels(call);
  const address = driveAt(floor, given);
  const serial = all.find((reel) => reel.address === address)?.serial;
  if (!serial) throw new Refusal('NOT_FOUND', `${address} has no tape. MOUNT puts one on it.`);
  const order = { serial, operation, count: Number(count), purge: rest.includes('PURGE'), stopAtEnd: false };
  return new Transport(library).control(call, requestId, order);
}

export const tapeVerbs: readonly Verb[] = [
  {
    name: 'MOUNT',
    syntax: 'MOUNT cuu,serial|SCRATCH',
    summary: 'Puts a reel of the library, or a new blank one, on a tape drive',
    example: 'MOUNT 280,SCRATCH',
    operands: [2, 2],
    change: (command) => workDrive(command, mount),
  },
  {
    name: 'MTC',
    syntax: `MTC ${tapeOperations.join('|')},cuu[,count][,PURGE]`,
    summary: 'Moves, marks or unloads the tape on a drive. With PURGE, even over unexpired files',
    example: 'MTC WTM,280,2',
    operands: [2, 4],
    change: (command) => workDrive(command, control),
  },
];
