import type { JobState } from '../../../lib/jcl/index.ts';
import type { JobFiles } from '../files/job-files.ts';
import type { LibraryContext } from '../library/context.ts';
import type { PartitionRuntime } from '../partition.ts';
import type { Chains } from './librarian/language/commands.ts';

/** What a built-in program gets of the job that runs it. */
export interface UtilityStep extends LibraryContext {
  parm?: string;
  /** An exec has linked to it, and reads its displays in the layout that VSE gives them. */
  isLinked?: boolean;
  /** The lines of SYSIPT. */
  input: Iterable<string>;
  print(lines: string[]): Promise<void>;
  /** Prints bytes, which need not end a line. */
  write(bytes: Buffer): Promise<void> | undefined;
  punch(bytes: Buffer): Promise<void>;
  say(lines: string[]): void;
  chains: Chains;
  state: JobState;
  files: JobFiles;
  runtime: Pick<PartitionRuntime, 'services' | 'site' | 'clock'>;
  hostRight: boolean;
  /** The most memory that the job may use, or 0. */
  storageBytes: number;
  /** The job's directory. */
  directory(): string;
  /** Runs a process there, with the job's limits and with its output on SYSLST. Gives its exit status. */
  launch(command: string[]): Promise<number>;
  /** Enters a console command as the job's user. */
  command(text: string): Promise<{ lines: string[]; returnCode: number }>;
}

/** Gives the step's return code. */
export type Utility = (step: UtilityStep) => Promise<number>;
