import type { Comparator } from './comparators.ts';
import type { DeviceMeaning } from './device-statements.ts';
import type { JeclMeaning } from './jecl/attributes.ts';
import type { OperandField } from './operands/field.ts';

export interface Range {
  start: number;
  end: number;
}

/** The cards that follow an EXEC statement and are the program's input (SYSIPT), as a range of the deck. */
export interface InStreamData extends Range {
  /** JECL cards stand among the data. They belong to POWER, and the program does not see them. */
  holdsJecl: boolean;
  /** The members that a librarian step catalogs. Their cards are data, whatever they hold. */
  members?: Range[];
  /** How the EXEC card was saved, which tells how to undo the card format for a script. */
  format: 'free' | 'padded' | 'numbered';
}

export type Test =
  /** `subject` is $RC, $MRC or a symbol's name. */
  | { kind: 'compare'; subject: string; comparator: Comparator; value: string; quoted: boolean }
  | { kind: 'abend' }
  | { kind: 'cancel' };

export interface Condition {
  tests: Test[];
  connector: 'AND' | 'OR';
}

/** One without a value is passed to a procedure by name, which passes its changes back. */
export interface Parameter {
  name: string;
  value?: string;
}

/** A change to the procedure's statement that has `name` in columns 73-79. */
export interface Overwrite {
  name: string;
  action: 'after' | 'before' | 'delete' | 'replace';
  cards: string[];
}

export type MemberKind = 'PHASE' | 'PROC' | 'SOURCE' | 'OBJ' | 'DUMP';

/** What a statement asks for. */
export type Meaning =
  | JeclMeaning
  | { kind: 'job'; name: string }
  | { kind: 'exec'; program: string; parm?: string }
  /** `// EXEC` with no name, which runs what the linkage editor has just made. */
  | { kind: 'exec-linked'; parm?: string }
  | { kind: 'exec-rexx'; name: string; parm?: string; parameters: Parameter[] }
  /** `overwrites` is there with OV. `inputs` is data in the caller's deck for the procedure's steps. */
  | {
      kind: 'exec-proc';
      name: string;
      parameters: Parameter[];
      overwrites?: Overwrite[];
      inputs?: InStreamData[];
    }
  | { kind: 'proc'; defaults: Required<Parameter>[] }
  | { kind: 'end-of-procedure' }
  | { kind: 'setparm'; scope: 'level' | 'job' | 'entry' | 'system'; parameters: Required<Parameter>[] }
  | { kind: 'if'; condition: Condition }
  /** Without a label the job continues. The label $EOJ is the job's end. */
  | { kind: 'on'; condition: Condition; label?: string }
  | { kind: 'goto'; label: string }
  | { kind: 'label'; name: string }
  | { kind: 'reset-max-return-code' }
  | { kind: 'cancel' }
  /** By name, without any NO in front: NOLOG is `LOG: false`. Those of STDOPT are `permanent`. */
  | { kind: 'option'; options: Record<string, string | boolean>; permanent?: true }
  /** The LOG and NOLOG commands: whether statements also go to the console. */
  | { kind: 'console-log'; on: boolean }
  /** Up to eight of 0, 1 and X, which leaves a switch as it is. */
  | { kind: 'upsi'; switches: string }
  /** As YYYY-MM-DD, in each order of STDOPT DATE in which it is a date. */
  | { kind: 'date'; MDY: string | undefined; DMY: string | undefined }
  | { kind: 'libdef'; kinds: MemberKind[]; search?: string[]; catalog?: string; permanent: boolean }
  | { kind: 'libdrop'; kinds: MemberKind[]; search: boolean; catalog: boolean; permanent: boolean }
  | { kind: 'liblist'; kinds: MemberKind[]; onConsole: boolean }
  | { kind: 'id'; user: string; password: string }
  | { kind: 'pwr'; command: string }
  | DeviceMeaning
  /** A setting of a VSE machine or partition, which a job cannot change here. */
  | { kind: 'system-setting'; verb: string; operands: string[] }
  | { kind: 'pause' }
  | { kind: 'comment' }
  | { kind: 'end-of-data' }
  | { kind: 'end-of-job' }
  /** Valid, and without meaning here. */
  | { kind: 'inert' }
  /** Valid on VSE, and would change what the job does, but not available here. */
  | { kind: 'unsupported'; feature: string }
  /** Its operands cannot be read until its symbols have values. */
  | { kind: 'symbolic'; verb: string }
  | { kind: 'invalid' };

/** Why a statement is invalid. */
export interface Fault {
  /** The n of 1S0nD: the failing field, from 1. The slashes are a field. */
  field: number;
  message: string;
}

export type Statement = Meaning & {
  /** The line of its first card, from 1. */
  line: number;
  /** Where its cards and its data lie in the deck's text. */
  start: number;
  end: number;
  /** Its own cards as a listing shows them, without sequence numbers or passwords. */
  cards: string[];
  data?: InStreamData;
  /** On every `invalid` statement, and on a wrong JOB or JECL card, which keeps its kind. */
  fault?: Fault;
  /** Its operands hold symbols, so a run reads it again. Until then its values may hold `&NAME`. */
  template?: { verb: string; field: OperandField };
};

export type StatementOf<Kind extends Meaning['kind']> = Extract<Statement, { kind: Kind }>;
