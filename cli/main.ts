import { CommanderError } from 'commander';
import { exitStatus, messageOf, statusForError } from '../lib/terminal/failure.ts';
import { progress, watchOutput } from '../lib/terminal/output.ts';
import { createProgram } from './table/program.ts';

function fail(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : exitStatus.refused);
  progress(`opsframe: ${messageOf(error)}`);
  process.exit(statusForError(error));
}

export function main(): void {
  watchOutput(fail);
  createProgram().parseAsync().catch(fail);
}
