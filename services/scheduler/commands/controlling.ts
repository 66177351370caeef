/** The commands that act on requests' runs, and on classes. */
import { readTime, Words } from '../../../lib/calendar/index.ts';
import { readChoice } from '../../../lib/request/options.ts';
import { counted } from '../../../lib/text/counted.ts';
import { displayLevels } from '../configuration.ts';
import { messages } from '../messages.ts';
import type { Command, Verb } from './command.ts';
import { confirmation } from './layout.ts';

function choice<T extends string>(command: Command, verb: string, choices: readonly T[]): T {
  return readChoice(new Words(command.required(choices.join(' or '))), verb, choices);
}

export const cancel: Verb = {
  spelling: 'CANcel',
  syntax: 'CANCEL name|abc*|* [(USER user PASSWORD password]',
  summary: 'Cancels all further runs. A run in progress goes on.',
  async run(command) {
    const pattern = command.required('the name of a request, or *');
    const order = command.plainOrder();
    const names = await command.scheduler.changes.cancel(order, pattern);
    const dependents = await command.scheduler.queries.dependents(order, names);
    const lines = [
      ...names.map((name) => `REQUEST ${name} CANCELED`),
      ...dependents.map(
        (name) => `REQUEST ${name} RUNS AFTER A CANCELED ONE. CHANGE ITS AFTER, OR CANCEL IT`,
      ),
    ];
    return { lines: (lines.length > 0 ? lines : ['ALL WERE CANCELED ALREADY']).map(messages.done) };
  },
};

export const delay: Verb = {
  spelling: 'DElay',
  syntax: 'DELAY name FOR|UNTIL hh:mm:ss [(USER user PASSWORD password]',
  summary: 'FOR moves the next run only. UNTIL sets the time of day of every run.',
  async run(command) {
    const { changes, queries } = command.scheduler;
    const name = command.required('the name of a request');
    const kind = choice(command, 'DELAY', ['FOR', 'UNTIL']);
    const seconds = readTime(
      new Words(command.required(`a time after ${kind}`)),
      kind,
      kind === 'FOR' ? 999 : 23,
    );
    return confirmation(
      await queries.view(await changes.delay(command.plainOrder(), name, kind, seconds)),
      'DELAYED',
    );
  },
};

export const skip: Verb = {
  spelling: 'SKip',
  syntax: 'SKIP name [number] [(USER user PASSWORD password]',
  summary: 'Skips the next run, or that many.',
  async run(command) {
    const { changes, queries } = command.scheduler;
    const name = command.required('the name of a request');
    const count = Number(command.optional(/^\d{1,9}$/) ?? 1);
    const view = await queries.view(await changes.skip(command.plainOrder(), name, count));
    return confirmation(view, `WILL BE SKIPPED ${counted(count, 'time').toUpperCase()}`);
  },
};

export const hold: Verb = {
  spelling: 'Hold',
  syntax: 'HOLD ON|OFF name [(USER user PASSWORD password]',
  summary: 'Keeps a request from running, or lets it run again.',
  async run(command) {
    const { changes, queries } = command.scheduler;
    const on = choice(command, 'HOLD', ['ON', 'OFF']) === 'ON';
    const name = command.required('the name of a request');
    const view = await queries.view(await changes.hold(command.plainOrder(), name, on));
    if (!on) return confirmation(view, 'IS NOT ON HOLD');
    return { lines: [messages.done(`REQUEST ${view.record.definition.name} IS ON HOLD`)], views: [view] };
  },
};

export const release: Verb = {
  spelling: 'RELease',
  syntax: 'RELEASE [user] name [(PASSWORD password]',
  summary: 'Runs a request now.',
  async run(command) {
    const first = command.required("the request's owner and name");
    const second = command.optional();
    const [user, name] = second === undefined ? [undefined, first] : [first, second];
    const order = command.plainOrder();
    await command.scheduler.changes.release({ ...order, user: user ?? order.user }, name);
    return { lines: [messages.done(`REQUEST ${name.toUpperCase()} RELEASED`)] };
  },
};

export const transfer: Verb = {
  spelling: 'TRANSfer',
  syntax: 'TRANSFER name|abc*|* olduser newuser',
  summary: 'Gives requests to another user, with whose rights they then run.',
  async run(command) {
    const pattern = command.required('the name of a request, or *');
    const from = command.required('the present owner');
    const to = command.required('the new owner');
    command.finish();
    const names = await command.scheduler.changes.transfer(command.order({}), pattern, from, to);
    return {
      lines: names.map((name) =>
        messages.done(`REQUEST ${name} TRANSFERRED FROM ${from} TO ${to}`.toUpperCase()),
      ),
    };
  },
};

export const set: Verb = {
  spelling: 'SET',
  syntax: `SET DISPLAY ${displayLevels.join('|')}`,
  summary: 'Keeps your level of detail for screens. Line mode is the same at every level.',
  async run(command) {
    const { principal, requestId } = command.terminal;
    choice(command, 'SET', ['DISPLAY']);
    const level = choice(command, 'DISPLAY', displayLevels);
    command.finish();
    await command.scheduler.configuration.setDisplay(principal, requestId, level);
    return { lines: [messages.done(`YOUR DISPLAY LEVEL IS ${level}`)] };
  },
};

function classVerb(spelling: string, started: boolean, summary: string): Verb {
  return {
    spelling,
    syntax: `${spelling} [CLASS] c`,
    summary,
    async run(command) {
      const { principal, requestId } = command.terminal;
      command.optional(/^CLASS$/i);
      const name = command.required('a class');
      command.finish();
      await command.scheduler.configuration.setClass(principal, requestId, name, started);
      return { lines: [messages.done(`CLASS ${name.toUpperCase()} IS ${started ? 'STARTED' : 'STOPPED'}`)] };
    },
  };
}

export const start = classVerb('START', true, "Lets a class's requests run, up to its limit.");
export const stop = classVerb('STOP', false, "Starts no more of a class's requests.");
