/** The whole command line, from its tables. */

import { Command } from 'commander';
import { version } from '../../installation/package.ts';
import { progress } from '../../lib/terminal/output.ts';
import { accountCommands } from './accounts.ts';
import { consoleCommands } from './console.ts';
import { dataSetCommands } from './data-sets.ts';
import { addCommands } from './entry.ts';
import { examples } from './examples.ts';
import { execCommands } from './execs.ts';
import { flowCommands } from './flows.ts';
import { installationCommands } from './installation.ts';
import { jobCommands } from './jobs.ts';
import { libraryCommands } from './libraries.ts';
import { scheduleCommands } from './schedules.ts';
import { tapeCommands } from './tapes.ts';

const groups = {
  'Installation:': installationCommands,
  'Jobs:': jobCommands,
  'Flows:': flowCommands,
  'Schedules:': scheduleCommands,
  'Libraries:': libraryCommands,
  'REXX:': execCommands,
  'Data:': dataSetCommands,
  'Tapes:': tapeCommands,
  'Console and events:': consoleCommands,
  'Users:': accountCommands,
  'Shell:': [
    {
      usage: 'completion <shell>',
      summary: 'print the script that completes commands in bash or zsh',
      load: async () => (await import('../commands/completion.ts')).completion,
    },
  ],
};

/** Each command below `parent`, with the words that lead to it. */
export function commandsOf(parent: Command, path = ''): [string, Command][] {
  return parent
    .createHelp()
    .visibleCommands(parent)
    .flatMap((command): [string, Command][] => {
      const name = `${path} ${command.name()}`.trim();
      return command.name() === 'help' ? [] : [[name, command], ...commandsOf(command, name)];
    });
}

export function createProgram(): Command {
  const program = new Command('opsframe')
    .description('Mainframe-grade batch operations for Linux and Kubernetes')
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help for the forms of a command.')
    .configureOutput({ outputError: (text) => progress(text.trimEnd().replace(/^error:/, 'opsframe:')) })
    .exitOverride();

  for (const [heading, entries] of Object.entries(groups))
    addCommands(program.commandsGroup(heading), entries);

  for (const [name, command] of commandsOf(program)) {
    const operands = examples[name];
    if (operands !== undefined)
      command.addHelpText('after', `\nExample:\n  opsframe ${name} ${operands}`.trimEnd());
  }
  return program;
}
