import type { Chains } from '../../../lib/librarian/commands.ts';
import type { LibraryContext } from '../library/index.ts';

/** What a built-in program gets of the job that runs it. */
export interface UtilityStep extends LibraryContext {
  parm?: string;
  /** The lines of SYSIPT. */
  input: Iterable<string>;
  print(lines: string[]): Promise<void>;
  punch(bytes: Buffer): Promise<void>;
  say(lines: string[]): void;
  chains: Chains;
  /** Enters a console command as the job's user. */
  command(text: string): Promise<{ lines: string[]; returnCode: number }>;
}

/** Gives the step's return code. */
export type Utility = (step: UtilityStep) => Promise<number>;
