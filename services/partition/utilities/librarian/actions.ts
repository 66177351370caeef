import type { UtilityStep } from '../step.ts';
import * as changes from './changes.ts';
import * as displays from './displays.ts';
import { load } from './jobs.ts';
import type { Command, Instructions } from './language/commands.ts';
import { LibrarianRun } from './run.ts';
import { backup, restore } from './tapes.ts';
import { update } from './update.ts';

type Commands = { [C in Command as C['kind']]: C };

const actions: { [K in keyof Commands]: (run: LibrarianRun, command: Commands[K]) => Promise<unknown> } = {
  check: (run, { places }) => run.each(places, (place) => run.sublibrariesOf(place)),
  note: (run, { text }) => run.tell('done', text),
  list: displays.list,
  punch: displays.punch,
  directory: displays.directory,
  search: displays.search,
  backup,
  restore,
  define: changes.define,
  catalog: changes.catalog,
  update,
  load,
  copy: changes.copy,
  'copy-as': changes.copyAs,
  rename: changes.rename,
  'rename-sublibraries': changes.renameSublibraries,
  delete: changes.deleteMembers,
  'delete-places': changes.deletePlaces,
};

function perform<K extends keyof Commands>(
  run: LibrarianRun,
  kind: K,
  command: Commands[K],
): Promise<unknown> {
  return actions[kind](run, command);
}

/** Carries out a librarian's input, and gives the highest return code. One of 16 ends it. */
export async function runLibrarian(step: UtilityStep, instructions: Instructions): Promise<number> {
  let highest = 0;
  let endOfFile = false;

  let next = instructions.next();
  while (!next.done) {
    const { cards, verb, commands, problem, onConsole = false } = next.value;
    step.signal.throwIfAborted();
    const run = new LibrarianRun(step, onConsole);
    await step.print(cards);
    if (problem) await run.tell('failed', problem);
    await run.each(commands, (command) => perform(run, command.kind, command));
    await step.print([`L113I RETURN CODE OF ${verb} IS ${run.returnCode}`]);

    for (const command of commands)
      if (command.kind === 'punch' && run.punched) endOfFile = command.endOfFile;
    highest = Math.max(highest, run.returnCode);
    if (highest >= 16) break;
    next = instructions.next(run.returnCode);
  }

  // Once for the step, so that all it punched is the data of one later step.
  if (endOfFile) await step.punch(Buffer.from('/*\n'));
  return highest;
}
