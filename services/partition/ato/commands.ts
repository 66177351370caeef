// The commands of ADDRESS ATO.
import type { Caller } from '../../../lib/rexx/index.ts';
import type { Dialog } from './dialog.ts';
import type { Operands } from './operands.ts';
import { AtoFault } from './return-codes.ts';

interface Command {
  syntax: string;
  run(dialog: Dialog, operands: Operands, caller: Caller): Promise<void> | void;
}

function setPlace(caller: Caller, { row, column }: { row: number; column: number }): void {
  caller.set('ATO_ROW', row);
  caller.set('ATO_COLUMN', column);
}

export const commands: Record<string, Command> = {
  ATO_INITIALIZE: {
    syntax: '',
    run(dialog, operands) {
      operands.end();
      dialog.initialize();
    },
  },
  ATO_TERMINATE: {
    syntax: '',
    run(dialog, operands) {
      operands.end();
      dialog.terminate();
    },
  },
  ATO_SET_SESSION_PARAMETERS: {
    syntax: '[MODEL=2|3|4|5] [TIMEOUT=seconds] [LOG=ON|OFF]',
    run: (dialog, operands) => dialog.setParameters(operands.parameters()),
  },
  ATO_CONNECT_PS: {
    syntax: 'session [host]',
    run(dialog, operands) {
      dialog.leaveSession();
      const name = operands.session();
      const host = operands.isAtEnd ? undefined : operands.word('host');
      operands.end();
      return dialog.connect(name, host);
    },
  },
  ATO_DISCONNECT_PS: {
    syntax: '[session]',
    run(dialog, operands) {
      const name = operands.isAtEnd ? undefined : operands.session();
      operands.end();
      return dialog.disconnect(name);
    },
  },
  ATO_QUERY_SESSION_STATUS: {
    syntax: '[session]',
    async run(dialog, operands, caller) {
      const session = dialog.session(operands.isAtEnd ? undefined : operands.session());
      operands.end();
      const { screen, isConnected, isLocked } = await session.look();
      const keyboard = isLocked ? 'BUSY' : 'READY';
      caller.set('ATO_STATUS', isConnected ? keyboard : 'DISCONNECTED');
      caller.set('ATO_SESSION', session.options.name);
      caller.set('ATO_HOST', session.options.hostName);
      caller.set('ATO_MODEL', session.options.model);
      caller.set('ATO_ROWS', screen.rows);
      caller.set('ATO_COLUMNS', screen.columns);
    },
  },
  ATO_COPY_PS: {
    syntax: 'stem.',
    async run(dialog, operands, caller) {
      const stem = operands.variable();
      operands.end();
      const { screen } = await dialog.session().connected();
      caller.setLines(stem.endsWith('.') ? stem : `${stem}.`, screen.lines());
    },
  },
  ATO_COPY_PS_TO_STRING: {
    syntax: 'variable [row column length]',
    async run(dialog, operands, caller) {
      const variable = operands.variable();
      const [row = 1, column = 1, length] = operands.isAtEnd
        ? []
        : ['row', 'column', 'length'].map((what) => operands.number(what));
      operands.end();

      const { screen } = await dialog.session().connected();
      const start = screen.positionOf(row, column);
      const end = start + (length ?? screen.size);
      if (end > screen.size)
        throw new AtoFault('badPosition', `The screen ends ${screen.size - start} characters from there.`);
      caller.set(variable, screen.text.slice(start, end));
    },
  },
  ATO_COPY_STRING_TO_PS: {
    syntax: 'row column text',
    run: (dialog, operands) =>
      dialog.session().copyString(operands.number('row'), operands.number('column'), operands.text()),
  },
  ATO_QUERY_CURSOR: {
    syntax: '',
    async run(dialog, operands, caller) {
      operands.end();
      const { screen, cursor } = await dialog.session().connected();
      setPlace(caller, screen.placeOf(cursor));
    },
  },
  ATO_SET_CURSOR: {
    syntax: 'row column',
    run(dialog, operands) {
      const row = operands.number('row');
      const column = operands.number('column');
      operands.end();
      return dialog.session().setCursor(row, column);
    },
  },
  ATO_SEND_KEY: {
    syntax: 'text',
    run: (dialog, operands) => dialog.session().sendKeys(operands.text()),
  },
  ATO_SEND_AID: {
    syntax: 'ENTER|CLEAR|PFn|PAn',
    run(dialog, operands) {
      const key = operands.word('key');
      operands.end();
      return dialog.session().sendAid(key);
    },
  },
  ATO_SEND_SECRET: {
    syntax: 'name',
    run(dialog, operands) {
      const name = operands.word('name');
      operands.end();
      return dialog.sendSecret(name);
    },
  },
  ATO_WAIT: {
    syntax: 'seconds [text]',
    async run(dialog, operands, caller) {
      const timeoutMs = operands.milliseconds();
      if (operands.isAtEnd) await dialog.session().ready(timeoutMs);
      else setPlace(caller, await dialog.session().waitFor(operands.text(), timeoutMs));
    },
  },
};
