/** The commands that control writers. */
import { addressOf } from '../../../lib/records/device-types.ts';
import { messages } from '../messages.ts';
import { wrongValue } from '../queue/attributes.ts';
import { checkedAddress, confirmForms, restartWriter, startWriter, stopWriter } from '../writers/orders.ts';
import type { Answer, Command, Verb } from './verb.ts';

const addressForm = /^(X')?0?[0-9A-F]{3}'?$/;

const takeAddress = ({ operands }: Command): string => checkedAddress(operands.next() ?? '');
const done = (what: string): Answer => ({ lines: [messages.done(what)], returnCode: 0 });

async function start(command: Command, queue: 'LST' | 'PUN'): Promise<Answer> {
  const { operands, power } = command;
  const address = takeAddress(command);
  const classes = operands.place() ?? 'A';
  const punch = queue === 'PUN';
  const separators = punch ? undefined : operands.numeric('SEP');
  const format = (punch ? undefined : operands.keyword('FORMAT')) ?? 'TEXT';
  operands.finish();
  if (format !== 'TEXT' && format !== 'PDF') throw wrongValue('a format', format, 'use TEXT or PDF');

  await startWriter(power.writers, command, { address, punch, classes, separators, pdf: format === 'PDF' });
  return done(`${queue},${address},${classes} STARTED`);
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
    async run(command) {
      const address = addressOf(command.operands.next(addressForm) ?? '');
      if (!address) return verb.run(command);
      const afterEntry = Boolean(command.operands.next(/^EOJ$/));
      command.operands.finish();
      await stopWriter(command.power.writers, command, { address, afterEntry });
      return done(`${address} IS STOPPING`);
    },
  };
}

const go: Verb = {
  name: 'PGO',
  shortForms: ['G'],
  syntax: ['PGO cuu'],
  summary: 'Tells a writer that the form which it asked for is on its device.',
  example: 'PGO 00E',
  async run(command) {
    const address = takeAddress(command);
    command.operands.finish();
    await confirmForms(command.power.writers, command, { address });
    return done(`${address} GOES ON`);
  },
};

const restart: Verb = {
  name: 'PRESTART',
  shortForms: ['T'],
  syntax: ['PRESTART cuu[,page|+pages|-pages]'],
  summary: 'Has a list writer go on from another page of its entry, by default the first.',
  example: 'PRESTART 00E,-5',
  async run(command) {
    const address = takeAddress(command);
    const given = command.operands.next(/^[+-]?\d{1,9}$/) ?? '1';
    command.operands.finish();
    const place = { address, page: Number(given), relative: /^[+-]/.test(given) };
    await restartWriter(command.power.writers, command, place);
    return done(`${address} RESTARTS`);
  },
};

export const writerVerbs: readonly Verb[] = [go, restart];
