// What the interpreter needs from the partition that it runs in.
import type { Fault, InStreamData, StatementOf } from '../statement.ts';
import type { JobState } from './job-state.ts';
import type { StandardChanges } from './standards.ts';

/** A step's return code, or the way in which it failed. The host has already reported a failure. */
export type Ending = number | 'abend' | 'cancel';

export interface MemberRequest {
  name: string;
  type: string;
  /** The sublibraries that the job names. The host adds the site's. */
  chain: readonly string[];
}

/** Statements from outside the deck, and where they came from. */
export interface Cards {
  text: string;
  origin: string;
}

export interface Step {
  statement: StatementOf<'exec' | 'exec-linked' | 'exec-rexx'>;
  input?: { text: string; data: InStreamData };
  state: JobState;
  symbols: ReadonlyMap<string, string>;
  /** For an exec: the name on `// JOB`, that of the procedure which is running, and $MRC. */
  jobName: string;
  procedureName: string;
  maxReturnCode: number;
  /** For an exec: carries out a statement now, and gives any fault of it. */
  enter(text: string): Promise<string | undefined>;
  /** For an exec: has these statements read next. */
  insert(cards: Cards): void;
}

/** Why the interpreter cancels a job. */
export type Trouble =
  | 'INVALID STATEMENT'
  | 'UNSUPPORTED STATEMENT'
  | 'CANCEL STATEMENT'
  | 'PROCEDURE ERROR'
  | 'SLI ERROR'
  | 'EXCEEDED LIMIT';

export type Notice =
  | { kind: 'substituted'; statement: string }
  | { kind: 'skipped'; card: string }
  /** `label` is undefined when VSE's default ends the job. */
  | { kind: 'condition-met'; ending: Ending; label?: string }
  | { kind: 'label-not-found'; label: string }
  | { kind: 'procedure-ended'; name: string; forced: boolean }
  | { kind: 'data-unused'; name: string }
  | { kind: 'without-effect'; verb: string }
  | { kind: 'invalid'; cards: string[]; fault: Fault; place: string };

/** What came of a statement that an operator typed. After `moved`, the job is no longer where it asked. */
export type Entered = { kind: 'set' | 'ran' | 'moved' } | { kind: 'invalid'; fault: Fault };

/** Carries out what an operator has typed. */
export type Enter = (text: string) => Promise<Entered>;

/** The statements that ask something of the site, and leave the job's own state as it is. */
export type Request = StatementOf<'id' | 'pwr' | 'liblist' | 'list-io' | 'device-state' | 'tape-control'>;

export interface Host {
  readonly partition: string;
  /** The line of the submitted file on which the deck starts. */
  readonly firstLine: number;
  /** The whole entry is to end now, unless `takeCancel` lifts the stop. */
  readonly stopped: boolean;
  /** Undefined unless the next statement must wait. */
  readonly backPressure: Promise<void> | undefined;

  /** The member's text, or why it cannot be had. */
  fetch(
    member: MemberRequest,
  ): Promise<{ text: string; isExec?: boolean } | { refusal: string; missing: boolean }>;
  startJob(name: string, card: string): void;
  endJob(maxReturnCode: number): void;
  startOutput(statement: StatementOf<'power-list' | 'power-punch'>): void;
  show(cards: string[], where: { listing: boolean; console: boolean }): void;
  notice(notice: Notice): void;
  cancel(trouble: Trouble, reason: string): void;
  /** The entry ends with statements left, because it was stopped. */
  abandon(): void;
  /** If the stop is an operator's CANCEL of the current job, reports and lifts it. */
  takeCancel(): boolean;
  /** The assignments of these units have changed. Gives the statements of a reader on disk or tape. */
  assign(units: string[], state: JobState): Promise<'cancel' | Cards | undefined>;
  /** A job that has assignments is about to end, and with `final` the queue entry. */
  closeFiles(final: boolean): Promise<'cancel' | undefined>;
  keepStandards(changes: StandardChanges): Promise<'cancel' | undefined>;
  runStep(step: Step): Promise<Ending>;
  carryOut(statement: Request, state: JobState): Promise<'cancel' | undefined>;
  pause(cards: string[], enter: Enter): Promise<'cancel' | undefined>;
  correct(invalid: Extract<Notice, { kind: 'invalid' }>, enter: Enter): Promise<'cancel' | undefined>;
}
