/** What SORT's control statements ask for. Positions and columns are as the statements give them, less one. */
import type { Comparator } from '../../../../../lib/jcl/comparators.ts';
import type { RecordFormat } from '../../../../../lib/records/format.ts';
import type { Alphabet } from './coding.ts';
import type { Field, SortKey, Span } from './fields.ts';

export type Constant = { kind: 'text'; text: string } | { kind: 'bytes'; hex: string };

export type Operand =
  | Constant
  | { kind: 'field'; field: Field }
  | { kind: 'number'; digits: string }
  /** Y'yymmdd' or a shorter date, with the year first. */
  | { kind: 'date'; digits: string }
  /** NUM, which equals any field that holds a valid number. */
  | { kind: 'numeric' };

export type Condition =
  | { kind: 'all' | 'any'; parts: Condition[] }
  | { kind: 'compare'; field: Field; comparison: Comparator; with: Operand };

export const targetFormats = ['ZD', 'ZDF', 'ZDC', 'PD', 'PDC', 'PDF', 'BI', 'FI', 'FS', 'CSF'] as const;
export type TargetFormat = (typeof targetFormats)[number];

/** How a number is written. `signs` are the leading plus and minus, and then the trailing ones. */
export type Notation =
  | { kind: 'edited'; pattern: string; signs: string[]; length: number }
  | { kind: 'converted'; format: TargetFormat; length: number };

export type Statistic = 'TOT' | 'MIN' | 'MAX' | 'AVG';

/** A number that only a report knows. A `running` one covers the report so far, and not just a page or section. */
export type Figure =
  | { kind: 'page' }
  | { kind: 'count'; plus: number; running: boolean }
  | { kind: 'statistic'; statistic: Statistic; field: Field; running: boolean };

export type NumberSource =
  | Figure
  | { kind: 'field'; field: Field }
  | { kind: 'literal'; digits: string }
  | { kind: 'sequence'; start: number; step: number; restart: Span | undefined }
  /** The ID of a group of records. */
  | { kind: 'group' };

export type Translation = 'LTOU' | 'UTOL' | 'ALTSEQ' | 'HEX';

/** A part of a rebuilt record, or of a report's line. A copy without a length takes the rest of the record. */
export type Piece = { column?: number | undefined } & (
  | { kind: 'copy'; offset: number; length: number | undefined; translation?: Translation }
  | { kind: 'constant'; value: Constant; count: number }
  | { kind: 'number'; source: NumberSource; notation: Notation }
  | { kind: 'year'; field: Field }
  | { kind: 'change'; from: Span; width: number; pairs: [Constant, Constant][]; otherwise?: Constant | Span }
  | { kind: 'new-line' }
);

export interface Rebuild {
  kind: 'build' | 'overlay';
  pieces: Piece[];
}

export interface Grouping {
  begin: Condition | undefined;
  end: Condition | undefined;
  key: Span | undefined;
  records: number | undefined;
  push: Piece[];
}

/** One IFTHEN. */
export type Clause =
  | ({ when: 'GROUP' } & Grouping)
  | { when: 'INIT' | 'ANY' | 'NONE' | Condition; rebuild: Rebuild | undefined; goesOn: boolean };

export type Reshaping = Rebuild | { kind: 'clauses'; clauses: Clause[]; length: number | undefined };

export interface Section {
  key: Span;
  /** A new page, or so many blank lines, between two sections. */
  skip: 'page' | number;
  header?: Piece[];
  trailer?: Piece[];
}

export interface Report {
  pageLines: number;
  header: Piece[] | undefined;
  trailer: Piece[] | undefined;
  pageHeader: Piece[] | undefined;
  pageTrailer: Piece[] | undefined;
  sections: Section[];
  details: boolean;
  /** Each record starts with an ASA character, which tells a printer to take a new page (1) or line (blank). */
  carriageControl: boolean;
  /** Which of BLKCCH1, BLKCCH2 and BLKCCT1 are given. */
  withoutEject: string[];
}

/** One OUTFIL statement. Without names it describes SORTOUT. */
export interface OutputGroup {
  names: string[];
  /** The numbers of the first and the last record to consider, and the most to take. */
  first: number;
  last: number;
  acceptedMax: number;
  /** `rest` is SAVE: the records that no other group takes. */
  filter?: Filter | 'rest';
  reshaping?: Reshaping;
  becomes?: 'FIXED' | 'VARIABLE';
  report?: Report;
  /** IFTRAIL: the input has a trailer record, whose count and totals are brought up to date. */
  ownTrailer?: { hasHeader: boolean; test: Condition; update: Piece[] };
}

export interface Filter {
  omit: boolean;
  condition: Condition;
}

export interface JoinedFile {
  name: string;
  keys: SortKey[];
  filter: Filter | undefined;
  /** It is in the order of its keys already, which is checked. */
  isSorted: boolean;
}

export interface Join {
  files: [JoinedFile, JoinedFile];
  /** Whether the records of F1, and of F2, that have no partner are kept. */
  unpaired: [boolean, boolean];
  onlyUnpaired: boolean;
  /** `?` stands for B, 1 or 2: which of the files had the key. */
  reformat: ((Span & { file: 0 | 1 }) | '?')[] | undefined;
  fill: Constant | undefined;
}

export interface SortControl {
  operation: 'SORT' | 'MERGE' | 'COPY';
  keys: SortKey[];
  /** How many inputs: SORTIN1 to SORTIN9. */
  files: number;
  join?: Join;
  skip?: number;
  stopAfter?: number;
  filter?: Filter;
  inrec?: Reshaping;
  /** Empty for SUM FIELDS=NONE, which only drops duplicates. */
  sum?: Field[];
  outrec?: Reshaping;
  groups: OutputGroup[];
  /** From the RECORD statement, for an input whose format is not known. */
  record?: Pick<RecordFormat, 'kind' | 'recordBytes'>;
  data?: Alphabet;
  order?: Alphabet;
  /** ALTSEQ's pairs: a code, and the code that it counts as. */
  alternates: [number, number][];
  /** CHALT: CH fields follow ALTSEQ as AQ fields do. */
  alternatesForText?: boolean;
  /** The first of the hundred years in which two-digit years lie. */
  firstYear: number;
  /** The return code when a number does not fit its place. */
  overflowCode: number;
  memoryBytes?: number;
  /** Other names for the output and the inputs. */
  outputName?: string;
  inputNames: string[];
}
