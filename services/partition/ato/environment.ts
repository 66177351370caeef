// ADDRESS ATO: an exec plays a terminal user.
import type { Environment } from '../../../lib/rexx/index.ts';
import { commands } from './commands.ts';
import { Dialog, type DialogMeans } from './dialog.ts';
import { Operands } from './operands.ts';
import { AtoFault } from './return-codes.ts';

const commandLengthMax = 8192;

/** For one step. Its sessions end with its exec, however that ends. */
export function atoEnvironment(means: DialogMeans): Environment {
  const dialog = new Dialog(means);
  const terminate = (): void => dialog.terminate();

  return async (text, caller) => {
    caller.signal.throwIfAborted();
    caller.signal.addEventListener('abort', terminate);
    const [head = '', word = ''] = /^\s*(\w*)/.exec(text) ?? [];
    const verb = word.toUpperCase().slice(0, 32);

    try {
      const command = Object.hasOwn(commands, verb) && !/^\S/.test(text.slice(head.length)) && commands[verb];
      if (!command)
        throw new AtoFault(
          'badOperand',
          `That is no command. There are ${Object.keys(commands).join(', ')}.`,
        );
      if (text.length > commandLengthMax)
        throw new AtoFault(
          'badOperand',
          `A command can have ${commandLengthMax} characters. Split its text.`,
        );
      if (!dialog.isInitialized && verb !== 'ATO_INITIALIZE' && verb !== 'ATO_TERMINATE')
        throw new AtoFault('notInitialized', 'No dialog has begun. Give ATO_INITIALIZE first.');

      const operands = new Operands(text.slice(head.length), `${verb} ${command.syntax}`.trim());
      await command.run(dialog, operands, caller);
      caller.set('ATO_MESSAGE', '');
      return 0;
    } catch (error) {
      caller.signal.throwIfAborted();
      if (!(error instanceof AtoFault)) throw error;
      caller.set('ATO_MESSAGE', error.message);
      await dialog.logFault(verb, error);
      return error.returnCode;
    }
  };
}
