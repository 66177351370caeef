/** Sends a command to an environment, and its output where ADDRESS ... WITH or OUTTRAP wants it. */
import { bytesOf, unicodeOf, upper, wordsOf } from '../bytes.ts';
import { compileExpression } from '../compile/expressions.ts';
import { textOf } from '../numbers/decimal.ts';
import { execio } from '../streams/execio.ts';
import type { Resource } from '../syntax/tree.ts';
import { askHost, callerOf, countIn, linesIn } from './caller.ts';
import { raise } from './conditions.ts';
import type { Address, Frame } from './frame.ts';
import { entryOf } from './host.ts';
import { NumberedVariables } from './variables.ts';

export interface OutputTrap {
  readonly stem: string;
  readonly linesMax: number;
  /** Each command's lines follow the last one's. */
  readonly concatenates: boolean;
  count: number;
}

/** EXECIO and the commands of the stack are known in these, and in the host's first environment. */
const ownEnvironments = ['VSE', 'MVS', 'TSO', 'CMS', 'COMMAND', 'SYSTEM'];
const unknownCommand = -3;
const wrongOperand = 8;

const nameOf = (frame: Frame, { name }: Resource): string => textOf(compileExpression(name, false)(frame));

async function readResource(frame: Frame, resource: Resource): Promise<string[]> {
  const { stack, streams } = frame.machine;
  if (resource.kind === 'STEM') return linesIn(frame, nameOf(frame, resource));
  if (resource.kind !== 'STREAM') return Array.from({ length: stack.length }, () => stack.take() ?? '');
  return askHost('48.1', 'INPUT STREAM', () =>
    streams.named(nameOf(frame, resource), 'read').readLines(Number.POSITIVE_INFINITY),
  );
}

async function writeResource(frame: Frame, resource: Resource, lines: string[]): Promise<void> {
  const { kind, appends } = resource;
  const name = nameOf(frame, resource);
  const { stack, streams } = frame.machine;
  if (kind === 'STEM') new NumberedVariables(frame, name).fill(lines, appends ? countIn(frame, name) : 0);
  else if (kind !== 'STREAM') for (const line of lines) stack.add(line, kind === 'LIFO');
  else
    await askHost('48.1', 'OUTPUT STREAM', async () => {
      const stream = streams.named(name, 'write');
      if (!appends) await stream.empty();
      for (const line of lines) await stream.writeLine(line);
    });
}

async function deliver(frame: Frame, resource: Resource | undefined, lines: string[]): Promise<void> {
  const { outputTrap: trap, streams } = frame.machine;
  if (resource) return writeResource(frame, resource, lines);
  if (!trap) return lines.length > 0 ? streams.say(`${lines.join('\n')}\n`) : undefined;

  const kept = trap.concatenates ? trap.count : 0;
  const taken = lines.slice(0, trap.linesMax - kept);
  new NumberedVariables(frame, trap.stem).fill(taken, kept);
  trap.count = kept + taken.length;
}

async function send(frame: Frame, { name, connections }: Address, command: string): Promise<number> {
  const { machine } = frame;
  const [verb = '', operand] = wordsOf(upper(command));
  const isOwn = name === machine.environment || ownEnvironments.includes(upper(name));
  const stackCommand = isOwn ? entryOf(machine.stack.commands, verb) : undefined;
  if (stackCommand) return stackCommand(operand);
  if (isOwn && verb === 'EXECIO') return execio(frame, command);
  if (verb === '') return 0;
  if (upper(name) === 'VSE' && verb === 'SETUID') {
    if (!/^[\w$#@]{1,8}$/.test(operand ?? '')) return wrongOperand;
    machine.userId = operand;
    return 0;
  }

  const environment = entryOf(machine.host.environments, upper(name));
  if (!environment) return unknownCommand;

  const written = { OUTPUT: [] as string[], ERROR: [] as string[] };
  const { INPUT, OUTPUT, ERROR } = connections;
  const isJoined = ERROR && ERROR.kind === OUTPUT?.kind && nameOf(frame, ERROR) === nameOf(frame, OUTPUT);
  const input = INPUT && (await readResource(frame, INPUT)).map(unicodeOf);
  const code = await askHost('48.1', `ADDRESS ${name}`, () =>
    environment(unicodeOf(command), {
      ...callerOf(frame),
      input,
      captures: (stream) => connections[stream] !== undefined || machine.outputTrap !== undefined,
      write(lines, stream = 'OUTPUT') {
        for (const line of lines)
          written[isJoined || !(OUTPUT || ERROR) ? 'OUTPUT' : stream].push(bytesOf(line));
      },
    }),
  );
  await deliver(frame, OUTPUT, written.OUTPUT);
  if (!isJoined && (ERROR || written.ERROR.length > 0)) await deliver(frame, ERROR, written.ERROR);
  return code;
}

export async function runCommand(frame: Frame, address: Address, command: string): Promise<void> {
  const code = await send(frame, address, command);
  frame.program.rc.set(frame, code);
  if (code === 0) return;

  const { tracer } = frame.machine;
  const { letter } = frame.trace;
  if ('ACEIR'.includes(letter) || (code < 0 && 'FN'.includes(letter) && frame.machine.showsMessages)) {
    if (!frame.trace.isSlow) tracer.showClause({ line: frame.line, text: command });
    tracer.showReturnCode(code);
    await tracer.flush(frame);
  }
  if (code > 0 || !raise(frame, 'FAILURE', command)) raise(frame, 'ERROR', command);
}
