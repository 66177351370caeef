import { CommanderError } from 'commander';
import { exitStatus, messageOf, statusForError } from './failure.ts';
import { createProgram } from './table/program.ts';
import { progress, watchOutput } from './terminal.ts';

function fail(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : exitStatus.refused);
  progress(`opsframe: ${messageOf(error)}`);
  process.exit(statusForError(error));
}

export function main(): void {
  watchOutput(fail);
  createProgram().parseAsync().catch(fail);
}
