/** The commands that control writers. */
import { Refusal } from '../../../lib/platform/refusal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import { messages } from '../messages.ts';
import { wrongValue } from '../queue/attributes.ts';
import { needsForms, type Writer } from '../writers/writers.ts';
import type { Answer, Command, Verb } from './verb.ts';

const addressForm = /^(X')?0?[0-9A-F]{3}'?$/;

function takeAddress({ operands }: Command): string {
  const address = addressOf(operands.next() ?? '');
  if (address) return address;
  throw new Refusal('INVALID_ARGUMENT', 'No device is named. Give its three hex digits, such as 00E.');
}

async function order(
  command: Command,
  address: string,
  what: string,
  plan: (writer: Writer) => Writer,
): Promise<Answer> {
  command.operands.finish();
  await command.power.writers.order(command, address, (writer) => {
    if (writer) return { writer: plan(writer) };
    throw new Refusal('NOT_FOUND', `No writer is started on ${address}. D A lists the writers.`);
  });
  return { lines: [messages.done(`${address} ${what}`)], returnCode: 0 };
}

async function start(command: Command, queue: 'LST' | 'PUN'): Promise<Answer> {
  const { operands, power } = command;
  const address = takeAddress(command);
  const classes = operands.place() ?? 'A';
  const punch = queue === 'PUN';
  const separators = punch ? 0 : (operands.numeric('SEP') ?? 1);
  const format = (punch ? undefined : operands.keyword('FORMAT')) ?? 'TEXT';
  operands.finish();
  if (!/^[A-Z0-9]{1,4}$/.test(classes)) throw wrongValue('a list of classes', classes, 'give one to four');
  if (separators > 9) throw wrongValue('a number of separator pages', separators, 'use 0 to 9');
  if (format !== 'TEXT' && format !== 'PDF') throw wrongValue('a format', format, 'use TEXT or PDF');

  await power.writers.order(command, address, async (started) => {
    if (started)
      throw new Refusal('ALREADY_EXISTS', `${address} has a writer. Enter PSTOP ${address} first.`);
    await power.writers.devices.checkOutputDevice({ address, punch });
    return { writer: { address, etag: '', queue, classes, separators, pdf: format === 'PDF', form: '' } };
  });
  return { lines: [messages.done(`${queue},${address},${classes} STARTED`)], returnCode: 0 };
}

/** Gives PSTART and PSTOP their forms for writers. */
export function withWriters(verb: Verb): Verb {
  if (verb.name === 'PSTART') {
    return {
      ...verb,
      syntax: [
        ...verb.syntax,
        'PSTART LST,cuu[,classes][,SEP=n][,FORMAT=TEXT|PDF]',
        'PSTART PUN,cuu[,classes]',
      ],
      summary: `${verb.summary} Or starts a writer.`,
      run(command) {
        const queue = command.operands.next(/^(LST|PUN)$/);
        return queue === 'LST' || queue === 'PUN' ? start(command, queue) : verb.run(command);
      },
    };
  }
  if (verb.name !== 'PSTOP') return verb;
  return {
    ...verb,
    syntax: [...verb.syntax, 'PSTOP cuu[,EOJ]'],
    summary: `${verb.summary} Or stops a writer, at once or after its entry.`,
    run(command) {
      const address = addressOf(command.operands.next(addressForm) ?? '');
      if (!address) return verb.run(command);
      const stop = command.operands.next(/^EOJ$/) ? 'EOJ' : 'NOW';
      return order(command, address, 'IS STOPPING', (writer) => ({ ...writer, stop }));
    },
  };
}

const go: Verb = {
  name: 'PGO',
  shortForms: ['G'],
  syntax: ['PGO cuu'],
  summary: 'Tells a writer that the form which it asked for is on its device.',
  example: 'PGO 00E',
  run: (command) =>
    order(command, takeAddress(command), 'GOES ON', (writer) => {
      if (needsForms(writer)) return { ...writer, form: writer.task?.entry.form ?? '' };
      throw new Refusal('FAILED_PRECONDITION', 'The writer waits for no form. D A shows what it does.');
    }),
};

const restart: Verb = {
  name: 'PRESTART',
  shortForms: ['T'],
  syntax: ['PRESTART cuu[,page|+pages|-pages]'],
  summary: 'Has a list writer go on from another page of its entry, by default the first.',
  example: 'PRESTART 00E,-5',
  run(command) {
    const address = takeAddress(command);
    const given = command.operands.next(/^[+-]?\d{1,9}$/) ?? '1';
    return order(command, address, 'RESTARTS', (writer) => {
      const { task, queue } = writer;
      if (queue === 'PUN' || !task || task.stage === 'end')
        throw new Refusal('FAILED_PRECONDITION', 'The writer is printing no pages. D A shows what it does.');
      const restartAt = Math.max(Number(given) + (/^[+-]/.test(given) ? task.position.pages : 0), 1);
      const pages = task.entry.pages ?? 0;
      if (restartAt <= pages) return { ...writer, restartAt };
      throw new Refusal('OUT_OF_RANGE', `The entry has ${pages} pages, so it has no page ${restartAt}.`);
    });
  },
};

export const writerVerbs: readonly Verb[] = [go, restart];
