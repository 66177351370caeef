/** What becomes of a queue entry. D: processed, then deleted. K: processed, then kept. H and L: held. */
export type Disposition = 'D' | 'H' | 'K' | 'L';

/** The operands of `* $$ JOB`. */
export interface JobAttributes {
  name?: string;
  class?: string;
  disposition?: Disposition;
  priority?: number;
  user?: string;
  restart?: boolean;
}

/** The operands of `* $$ LST`. */
export interface ListAttributes {
  name?: string;
  class?: string;
  disposition?: Disposition;
  priority?: number;
  user?: string;
  form?: string;
  copies?: number;
}

/** The cards that follow an EXEC statement and are the program's input (SYSIPT), as a range of the deck. */
export interface InStreamData {
  start: number;
  end: number;
  /** JECL cards stand among the data. They belong to POWER, and the program does not see them. */
  holdsJecl: boolean;
  /** How the EXEC card was saved, which tells how to undo the card format for a script. */
  format: 'free' | 'padded' | 'numbered';
}

/** What a statement asks for. */
export type Meaning =
  | { kind: 'power-job'; attributes: JobAttributes }
  | { kind: 'power-list'; attributes: ListAttributes }
  | { kind: 'power-end' }
  | { kind: 'job'; name: string }
  | { kind: 'exec'; program: string; parm?: string; data?: InStreamData }
  | { kind: 'pause' }
  | { kind: 'comment' }
  | { kind: 'end-of-data' }
  | { kind: 'end-of-job' }
  /** Valid, and without meaning here. */
  | { kind: 'inert' }
  /** Valid on VSE, and would change what the job does, but not available here. */
  | { kind: 'unsupported'; feature: string }
  | { kind: 'invalid' };

export type Statement = Meaning & {
  /** The line of its first card, from 1. */
  line: number;
  /** Where its cards and its data lie in the deck's text. */
  start: number;
  end: number;
  /** Its own cards as a listing shows them, without sequence numbers. */
  cards: string[];
};

export type ExecStatement = Extract<Statement, { kind: 'exec' }>;
