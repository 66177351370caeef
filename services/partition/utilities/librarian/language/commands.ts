// What LIBR and the DOS/VS librarian programs ask for, once their words are read.
import type { Pattern } from '../../../../../lib/members/names.ts';
import type { Update } from './updating.ts';

/** A job's LIBDEFs. */
export type Chains = Record<'PHASE' | 'PROC' | 'SOURCE' | 'OBJ', { search: string[]; catalog?: string }>;

export type { Pattern };

export interface Pair<T> {
  from: T;
  to: T;
}

/** Members in the sublibraries of `chain`, where the first of each name counts. */
export interface Selection {
  chain: string[];
  patterns: Pattern[];
}

/** A place is LIBRARY or LIBRARY.SUBLIBRARY. */
export type Command =
  | { kind: 'check'; places: string[] }
  | { kind: 'note'; text: string }
  | { kind: 'define'; places: string[]; replace: boolean }
  | {
      kind: 'catalog';
      sublibrary: string;
      member: Pattern;
      bytes: Buffer;
      replace: boolean;
      hasData: boolean;
    }
  | ({ kind: 'update'; sublibrary: string; member: Pattern; save: Pattern | undefined } & Update)
  | { kind: 'load'; sublibrary: string; member: Pattern }
  | ({ kind: 'list'; hex: boolean } & Selection)
  | ({ kind: 'punch'; form: 'LIBR' | 'MAINT' | 'NOHEADER'; endOfFile: boolean } & Selection)
  | {
      kind: 'directory';
      places: string[];
      patterns?: Pattern[];
      detail: 'STATUS' | 'SHORT' | 'NORMAL' | 'FULL';
    }
  | { kind: 'search'; places: string[] | 'all'; patterns: Pattern[] }
  | { kind: 'copy'; pairs: Pair<string>[]; patterns?: Pattern[]; replace: boolean; move: boolean }
  | { kind: 'copy-as'; sublibraries: Pair<string>; pairs: Pair<Pattern>[]; replace: boolean; move: boolean }
  | { kind: 'rename'; sublibrary: string; pairs: Pair<Pattern>[] }
  | { kind: 'rename-sublibraries'; pairs: Pair<string>[] }
  | { kind: 'delete'; sublibrary: string; patterns: Pattern[] }
  | { kind: 'backup'; places: string[]; unit: string }
  | { kind: 'restore'; pairs: Pair<string>[]; unit: string; replace: boolean }
  | { kind: 'delete-places'; places: string[] };

/** One statement of a librarian's input. */
export interface Instruction {
  /** Its cards, without a member's data. */
  cards: string[];
  verb: string;
  commands: Command[];
  /** Why it cannot be done, with the remedy. It then has no commands. */
  problem?: string;
  /** What it displays goes to the console. */
  onConsole?: boolean;
}

/** Each `next` takes the return code of the instruction before, on which the rest may depend. */
export type Instructions = Generator<Instruction, void, number | undefined>;

export const everyMember: Pattern = { name: '*', type: '*' };

export type CommandOf<Kind extends Command['kind']> = Extract<Command, { kind: Kind }>;
