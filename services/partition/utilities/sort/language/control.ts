/** What SORT's control statements ask for. */
import type { Comparator } from '../../../../../lib/jcl/comparators.ts';
import type { RecordFormat } from '../../../../../lib/records/format.ts';
import type { Alphabet, Field, SortKey } from './fields.ts';

export type Operand =
  | { kind: 'field'; field: Field }
  | { kind: 'text'; text: string }
  | { kind: 'bytes'; hex: string }
  | { kind: 'number'; digits: string };

export type Condition =
  | { kind: 'all' | 'any'; parts: Condition[] }
  | { kind: 'compare'; field: Field; comparison: Comparator; with: Operand };

/** A part of a rebuilt record. `column` starts it at that position, counted from 0. */
export type Piece = { column?: number | undefined } & (
  | { kind: 'copy'; offset: number; length: number | undefined }
  | { kind: 'blanks' | 'zeros'; count: number }
  | { kind: 'constant'; value: Extract<Operand, { kind: 'text' | 'bytes' }>; count: number }
);

/** Positions are as the statements give them, less one. `forVariableRecords` takes the length field off. */
export interface SortControl {
  operation: 'SORT' | 'MERGE' | 'COPY';
  keys: SortKey[];
  /** How many inputs: SORTIN1 to SORTIN9. */
  files: number;
  filter?: { omit: boolean; condition: Condition };
  /** Empty for SUM FIELDS=NONE, which only drops duplicates. */
  sum?: Field[];
  outrec?: Piece[];
  /** From the RECORD statement, for an input whose format is not known. */
  record?: Pick<RecordFormat, 'kind' | 'recordBytes'>;
  alphabet: Partial<Alphabet>;
  memoryBytes?: number;
  /** Other names for the output and the inputs. */
  outputName?: string;
  inputNames: string[];
}
