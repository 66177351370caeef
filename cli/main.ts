import { Command, CommanderError } from 'commander';
import { exitStatus, messageOf, statusForError } from './failure.ts';
import { version } from './package.ts';
import { accountCommands } from './table/accounts.ts';
import { consoleCommands } from './table/console.ts';
import { dataSetCommands } from './table/data-sets.ts';
import { addCommands } from './table/entry.ts';
import { execCommands } from './table/execs.ts';
import { installationCommands } from './table/installation.ts';
import { jobCommands } from './table/jobs.ts';
import { libraryCommands } from './table/libraries.ts';
import { scheduleCommands } from './table/schedules.ts';
import { tapeCommands } from './table/tapes.ts';
import { progress, watchOutput } from './terminal.ts';

const groups = {
  'Installation:': installationCommands,
  'Jobs:': jobCommands,
  'Schedules:': scheduleCommands,
  'Libraries:': libraryCommands,
  'REXX:': execCommands,
  'Data:': dataSetCommands,
  'Tapes:': tapeCommands,
  'Console and events:': consoleCommands,
  'Users:': accountCommands,
};

const program = new Command('opsframe')
  .description('Mainframe-grade batch operations for Linux and Kubernetes')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help for the forms of a command.')
  .configureOutput({ outputError: (text) => progress(text.trimEnd().replace(/^error:/, 'opsframe:')) })
  .exitOverride();

for (const [heading, entries] of Object.entries(groups)) addCommands(program.commandsGroup(heading), entries);

function fail(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : exitStatus.refused);
  progress(`opsframe: ${messageOf(error)}`);
  process.exit(statusForError(error));
}

export function main(): void {
  watchOutput(fail);
  program.parseAsync().catch(fail);
}
