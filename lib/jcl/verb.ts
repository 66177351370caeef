import type { OperandField } from './operands/field.ts';
import type { Problems } from './problems.ts';
import type { Meaning } from './statement.ts';

/** An entry in the table of JCL or JECL statements. */
export interface Verb {
  help: string;
  /** It is not known without `//` in front. */
  needsSlashes?: boolean;
  /** Its card holds free text, which is never continued. */
  freeText?: boolean;
  /** Blanks separate its operands, so they do not end them. */
  spaced?: boolean;
  /** An ampersand in its operands is no symbol. */
  literal?: boolean;
  read(field: OperandField, problems: Problems): Meaning;
}
