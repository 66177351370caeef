import type { Command } from 'commander';

/** Takes the command's arguments and then its options. Returns the exit status, or nothing for 0. */
type Action = (...values: never[]) => Promise<unknown>;

/** One row of the command table. */
export interface CommandEntry {
  /** The name and the arguments, as commander writes them. */
  usage: string;
  summary: string;
  /** Flags, and what each does. One whose description ends in `(repeatable)` gives a list. */
  options?: Record<string, string>;
  /** Everything from the first argument on is an argument, even if it looks like an option. */
  passThrough?: true;
  /** A flag that the command does not know is an argument, as in a host command. */
  foreignFlags?: true;
  hidden?: true;
  /** Imports the code, so that a command pays only for the modules it uses. */
  load?: () => Promise<Action>;
  subcommands?: CommandEntry[];
}

export const json = { '--json': 'print the result as JSON' };

export function addCommands(parent: Command, entries: CommandEntry[]): void {
  for (const { usage, summary, options, passThrough, foreignFlags, hidden, load, subcommands } of entries) {
    const command = parent.command(usage, { hidden: hidden ?? false }).description(summary);
    for (const [flags, help] of Object.entries(options ?? {})) {
      if (help.endsWith('(repeatable)'))
        command.option(flags, help, (value, earlier: string[] = []) => [...earlier, value]);
      else command.option(flags, help);
    }
    if (passThrough) command.passThroughOptions();
    if (foreignFlags) command.allowUnknownOption().helpOption('--help');
    if (subcommands) addCommands(command, subcommands);
    if (load === undefined) continue;

    command.action(async (...values: unknown[]) => {
      const status: unknown = await Reflect.apply(await load(), undefined, values);
      if (typeof status === 'number') process.exitCode = status;
    });
  }
}
