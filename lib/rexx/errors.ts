/** REXX's numbered errors. */
import { unicodeOf } from './bytes.ts';

export const errorTexts: Readonly<Record<number, string>> = {
  2: 'Failure during finalization',
  3: 'Failure during initialization',
  4: 'Program interrupted',
  5: 'System resources exhausted',
  6: 'Unmatched "/*" or quote',
  7: 'WHEN or OTHERWISE expected',
  8: 'Unexpected THEN or ELSE',
  9: 'Unexpected WHEN or OTHERWISE',
  10: 'Unexpected or unmatched END',
  11: 'Control stack full',
  13: 'Invalid character in program',
  14: 'Incomplete DO/SELECT/IF',
  15: 'Invalid hexadecimal or binary string',
  16: 'Label not found',
  17: 'Unexpected PROCEDURE',
  18: 'THEN expected',
  19: 'String or symbol expected',
  20: 'Name expected',
  21: 'Invalid data on end of clause',
  22: 'Invalid character string',
  23: 'Invalid data string',
  24: 'Invalid TRACE request',
  25: 'Invalid sub-keyword found',
  26: 'Invalid whole number',
  27: 'Invalid DO syntax',
  28: 'Invalid LEAVE or ITERATE',
  29: 'Environment name too long',
  30: 'Name or string too long',
  31: 'Name starts with number or "."',
  33: 'Invalid expression result',
  34: 'Logical value not "0" or "1"',
  35: 'Invalid expression',
  36: 'Unmatched "(" in expression',
  37: 'Unexpected "," or ")"',
  38: 'Invalid template or pattern',
  40: 'Incorrect call to routine',
  41: 'Bad arithmetic conversion',
  42: 'Arithmetic overflow/underflow',
  43: 'Routine not found',
  44: 'Function did not return data',
  45: 'No data specified on function RETURN',
  46: 'Invalid variable reference',
  47: 'Unexpected label',
  48: 'Failure in system service',
  49: 'Interpretation Error',
  50: 'Unrecognized reserved symbol',
  51: 'Invalid function name',
  53: 'Invalid option',
  54: 'Invalid STEM value',
};

export interface Place {
  readonly exec: string;
  readonly line: number;
  readonly text: string;
}

/** The message gives the cause and the remedy, in bytes; `lines` is what a user is shown. */
export class RexxError extends Error {
  override readonly name = 'RexxError';
  /** The standard's number and subcode, such as `41.1`. */
  readonly code: string;
  readonly number: number;
  line: number | undefined;
  place: Place | undefined;

  constructor(code: string, detail: string, line?: number) {
    super(detail);
    this.code = code;
    this.number = Number.parseInt(code, 10);
    this.line = line;
  }

  get lines(): string[] {
    const { exec = '', line = 0, text = '' } = this.place ?? {};
    return [
      `${String(line).padStart(6)} +++ ${text.trim().slice(0, 200)}`,
      `Error ${this.number} running ${exec}, line ${line}: ${errorTexts[this.number]}`,
      `Error ${this.code}: ${this.message}`,
    ].map(unicodeOf);
  }
}

/** A limit or a cancel ends the exec: SIGNAL ON SYNTAX cannot trap it. */
export class FatalError extends RexxError {}

export function quoted(value: { toString(): string }): string {
  const text = value.toString();
  return `"${text.length > 60 ? `${text.slice(0, 60)}...` : text}"`;
}
