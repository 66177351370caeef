// What the JECL statements ask of POWER.
import type { Schedule } from '../../calendar/schedule.ts';

/** What becomes of a queue entry. D: processed, then deleted. K: processed, then kept. H and L: held. */
export type Disposition = 'D' | 'H' | 'K' | 'L';

/** A user at an installation. Without a node, this installation. */
export interface Destination {
  node?: string;
  user?: string;
}

/** The operands of `* $$ JOB`. */
export interface JobAttributes {
  name?: string;
  class?: string;
  disposition?: Disposition;
  priority?: number;
  user?: string;
  restart?: boolean;
  /** The only system that may run it. */
  sysid?: string;
  from?: string;
  /** Where it runs. */
  xdest?: Destination;
  /** Where its list and punch output go, unless a LST or PUN card has a DEST. */
  ldest?: Destination;
  pdest?: Destination;
  /** Who hears of its end. Empty for its owner. */
  notify?: Destination;
  /** False: no 1Q47I when it starts. */
  log?: boolean;
  due?: Schedule;
  /** Whether a due time that passed while POWER was down is made up. */
  rerun?: boolean;
}

/** The operands of `* $$ LST` and `* $$ PUN`. A record is a printed line or a punched card. */
export interface ListAttributes {
  name?: string;
  class?: string;
  disposition?: Disposition;
  priority?: number;
  user?: string;
  form?: string;
  copies?: number;
  destination?: Destination;
  /** DISP=N: the output is not kept. */
  discard?: boolean;
  /** DISP=I: the cards become a job. */
  submit?: boolean;
  /** EDISPI: the disposition of that job. */
  submitDisposition?: Disposition;
  /** PURGE: the output is deleted if the job completes with at most this return code. */
  purgeReturnCode?: number;
  /** EXPDAYS and EXPHRS. */
  expireHours?: number;
  linesPerPage?: number;
  /** CC=ASA: the first character of each line that a program prints moves the paper. */
  asa?: boolean;
  /** RBS: the pages of a list segment, or the cards of a punch segment. */
  segmentSize?: number;
  /** RBM: the console is warned after `first` records, and again after each `every` more. */
  warning?: { first: number; every: number };
  /** RBF: the job is cancelled when it writes more records than this. */
  recordsMax?: number;
}

/** The library member that `* $$ SLI` (source library inclusion) puts in its own place. */
export interface SliMember {
  name: string;
  type?: string;
  /** Each is LIBRARY.SUBLIBRARY. */
  sublibraries?: string[];
}

export type JeclMeaning =
  | { kind: 'power-job'; attributes: JobAttributes }
  | { kind: 'power-list'; attributes: ListAttributes }
  | { kind: 'power-punch'; attributes: ListAttributes }
  | { kind: 'power-sli'; member: SliMember }
  | { kind: 'power-data'; name: string }
  /** The default class of the jobs after it. Without one, the site's default again. */
  | { kind: 'power-ctl'; class?: string }
  | { kind: 'power-end' };
