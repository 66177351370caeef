/** SCHEDULE, EXEC and CHANGE. */
import { ScheduleError } from '../../../lib/calendar/index.ts';
import { checkedName, type Work } from '../../../lib/request/definition.ts';
import { readRequestOptions } from '../../../lib/request/options.ts';
import { parametersOf, workOfCommand, workOfDeck } from '../../../lib/request/work.ts';
import type { Answer, Command, Verb } from './command.ts';
import { confirmation } from './layout.ts';

/** Without its parenthesis, a run that was meant for tonight would start at once. */
function refuseLostOptions(line: string): void {
  for (const { index } of line.matchAll(/(?<=\s'?)(at|again|every|cron|after)\s/gi)) {
    const tail = line.slice(index).replace(/'$/, '');
    try {
      readRequestOptions(tail);
    } catch {
      continue;
    }
    throw new ScheduleError(
      `"${tail.slice(0, 40)}" looks like options: put ( before them, or at the very end if they belong to the command`,
    );
  }
}

function takeWork(command: Command): Work | undefined {
  const { deck } = command.terminal;
  const line = command.rest();
  if (deck && line) throw new ScheduleError('a request runs a command or a deck: leave one out');
  if (command.optionText === '') refuseLostOptions(line);
  return deck ? workOfDeck(deck) : line ? workOfCommand(line) : undefined;
}

async function define(command: Command, name: string, work: Work): Promise<Answer> {
  const { changes, queries } = command.scheduler;
  const { schedule, options, clear, ...owner } = readRequestOptions(command.optionText);
  if (clear.length > 0) throw new ScheduleError('CLEAR is an option of CHANGE only: leave it out');
  const record = await changes.schedule(command.order(owner), { name, work, schedule, options });
  return confirmation(await queries.view(record), 'SCHEDULED');
}

export const schedule: Verb = {
  spelling: 'Schedule',
  syntax: 'SCHEDULE name command [(options]',
  summary: 'Schedules a line for the shell, or with R RDR,name the release of a kept job.',
  takesDeck: true,
  async run(command) {
    const name = checkedName(command.required('a name for the request'), 'a request name');
    const work = takeWork(command);
    if (!work)
      throw new ScheduleError(
        `${name} has nothing to run: give a command after its name, or a deck with --deck FILE`,
      );
    return define(command, name, work);
  },
};

export const exec: Verb = {
  spelling: 'Exec',
  syntax: 'EXEC name exec [parameters] [(options]',
  summary: "Schedules one of the site's execs. CONFIG EXEC lists them.",
  takesDeck: true,
  async run(command) {
    const name = checkedName(command.required('a name for the request'), 'a request name');
    const execName = checkedName(command.required('the name of an exec'), 'the name of an exec');
    const { deck } = command.terminal;
    const line = command.rest();
    if (command.optionText === '') refuseLostOptions(` ${line}`);
    const parameters = parametersOf(line);
    if (deck && (execName !== 'VMDDOS' || parameters.length > 0)) {
      throw new ScheduleError('only VMDDOS takes a deck, and then no parameters: leave --deck out');
    }
    return define(command, name, deck ? workOfDeck(deck) : { kind: 'exec', name: execName, parameters });
  },
};

export const change: Verb = {
  spelling: 'CHange',
  syntax: 'CHANGE name [command] [(options]',
  summary: 'Changes what is given and keeps the rest; CLEAR removes an option. It also undoes a CANCEL.',
  takesDeck: true,
  async run(command) {
    const { changes, queries } = command.scheduler;
    const name = command.required('the name of a request');
    const work = takeWork(command);
    const { schedule, options, clear, ...owner } = readRequestOptions(command.optionText);
    const record = await changes.change(command.order(owner), name, { work, schedule, options, clear });
    return confirmation(await queries.view(record), 'CHANGED');
  },
};
