// Checks the operands of a statement against its table of keywords.

import { excerpt, type Problems, withoutPassword } from '../problems.ts';
import { type Operand, type OperandField, operandsMax, placeIn, splitOperands } from './field.ts';

export interface Keyword<Attributes> {
  /** The values it takes, worded to follow "write". */
  expects: string;
  /** Undefined when the value is not one of them. */
  read(value: string): Partial<Attributes> | undefined;
}

export interface OperandTable<Attributes> {
  /** The statement as messages name it. */
  statement: string;
  keywords: Readonly<Record<string, Keyword<Attributes>>>;
}

/** The operands of `field`, or undefined, with an error, when the field itself is malformed. */
export function wellFormedOperands(field: OperandField, problems: Problems): Operand[] | undefined {
  const operands = splitOperands(field);
  const last = operands.at(-1) ?? placeIn(field, 0);

  if (operands.length > operandsMax) {
    problems.error(last, `a statement takes at most ${operandsMax} operands; remove the extra ones`);
  } else if (field.unclosed) {
    problems.error(
      last,
      "a quote is not closed; end the string with ', or put a mark in column 72 and go on in column 16 of the next card",
    );
  } else if (field.text.endsWith(',')) {
    problems.error(
      placeIn(field, field.text.length - 1),
      'the operands end with a comma; remove it or the blank after it, or put a mark in column 72 and go on in column 16 of the next card',
    );
  } else {
    return operands;
  }
  return undefined;
}

export function readKeywords<Attributes>(
  table: OperandTable<Attributes>,
  operands: Operand[],
  problems: Problems,
): Partial<Attributes> {
  const attributes: Partial<Attributes> = {};
  const seen = new Set<string>();

  for (const operand of operands) {
    const { keyword: name, value } = operand;
    const keyword = name === undefined ? undefined : table.keywords[name];

    if (name === undefined || keyword === undefined) {
      problems.error(operand, refusal(table, operand));
    } else if (seen.has(name)) {
      problems.error(operand, `${name} is given twice; keep one`);
    } else {
      seen.add(name);
      const read = keyword.read(value);
      if (read) Object.assign(attributes, read);
      else problems.error(operand, `${shown(name, value)} is not valid; write ${keyword.expects}`);
    }
  }
  return attributes;
}

function shown(name: string, value: string): string {
  return withoutPassword(`${name}=${excerpt(value)}`);
}

function refusal<Attributes>(table: OperandTable<Attributes>, { keyword, value }: Operand): string {
  const choices = Object.keys(table.keywords).join(', ');
  if (keyword !== undefined) {
    return `${table.statement} does not support the operand ${excerpt(keyword)}; remove it, or use one of ${choices}`;
  }
  if (value === '') return 'an operand is empty; remove the extra comma';
  return `"${excerpt(value)}" has no keyword; write KEYWORD=value with one of ${choices}`;
}

/** A blank in place of a comma turns the operands after it into a comment, which is legal and rarely meant. */
export function warnOfLostOperand<Attributes>(
  table: OperandTable<Attributes>,
  { comment }: OperandField,
  problems: Problems,
): void {
  const name = /^,?\s*(\w+)=/.exec(comment.text)?.[1]?.toUpperCase();
  if (name === undefined || table.keywords[name] === undefined) return;
  problems.warn(comment, `${name} follows a blank, so it is a comment; join operands with a comma alone`);
}
