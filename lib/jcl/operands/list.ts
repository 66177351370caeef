// Takes the operands of one job control statement by position, by keyword and as flags.

import { excerpt, type Place, type Problems } from '../problems.ts';
import type { Meaning } from '../statement.ts';
import type { Verb } from '../verb.ts';
import type { Operand, OperandField } from './field.ts';
import { wellFormedOperands } from './keywords.ts';

/** The values that an operand takes. */
export interface Form<Value> {
  /** Worded to follow "write". */
  expects: string;
  /** Undefined when the text is not one of them. */
  read(text: string): Value | undefined;
}

/** Text that matches `pattern` in upper case. */
export function word(expects: string, pattern: RegExp): Form<string> {
  return { expects, read: (text) => (pattern.test(text.toUpperCase()) ? text.toUpperCase() : undefined) };
}

export function oneOf(words: string): Form<string> {
  const choices = words.split(' ');
  return {
    expects: `one of ${choices.join(', ')}`,
    read: (text) => choices.find((choice) => choice === text.toUpperCase()),
  };
}

export function numberUpTo(max: number): Form<number> {
  return {
    expects: `a number from 0 to ${max}`,
    read: (text) => (/^\d+$/.test(text) && Number(text) <= max ? Number(text) : undefined),
  };
}

/** Text as it is written. */
export function textUpTo(lengthMax: number): Form<string> {
  return {
    expects: `up to ${lengthMax} characters in quotes`,
    read: (text) => (text.length <= lengthMax && !text.includes('\0') ? text : undefined),
  };
}

/** One item, or several in parentheses. */
export function listOf<Value>(item: Form<Value>, countMax: number): Form<Value[]> {
  return {
    expects: `${item.expects}, or up to ${countMax} of them in parentheses`,
    read(text) {
      const texts = text.replace(/^\((.*)\)$/, '$1').split(',');
      const values = texts.flatMap((one) => item.read(one) ?? []);
      return values.length === texts.length && values.length <= countMax ? values : undefined;
    },
  };
}

export class OperandList {
  private readonly operands: Operand[];
  private readonly unread: Set<Operand>;
  private readonly field: OperandField;
  private readonly problems: Problems;

  constructor(operands: Operand[], field: OperandField, problems: Problems) {
    this.operands = operands;
    this.unread = new Set(operands);
    this.field = field;
    this.problems = problems;
  }

  /** Without them it is a command, whose effect may outlast the job. */
  get hasSlashes(): boolean {
    return this.field.cards[0]?.startsWith('//') ?? false;
  }

  get allRead(): boolean {
    return this.unread.size === 0;
  }

  /** Where a missing operand belongs. */
  get end(): Place {
    return this.field.comment;
  }

  /** The positional operand at `index`, which may be left out. */
  at<Value>(index: number, form: Form<Value>): Value | undefined {
    const operand = this.operands[index];
    if (!operand || operand.keyword !== undefined || operand.value === '' || !this.unread.has(operand))
      return undefined;
    return this.take(operand, form);
  }

  need<Value>(index: number, form: Form<Value>): Value | undefined {
    const operand = this.operands[index];
    if (operand && operand.keyword === undefined && operand.value !== '') return this.take(operand, form);
    if (operand) this.unread.delete(operand);
    return this.refuse(`operand ${index + 1} is missing; write ${form.expects}`, operand ?? this.end);
  }

  keyword<Value>(name: string, form: Form<Value>): Value | undefined {
    const [operand, again] = this.operands.filter(({ keyword }) => keyword === name);
    if (again && this.unread.delete(again)) this.refuse(`${name} is given twice; keep one`, again);
    return operand && this.take(operand, form);
  }

  /** An operand without a keyword that has this form, wherever it stands. */
  anywhere<Value>(form: Form<Value>): Value | undefined {
    const operand = [...this.unread].find(
      ({ keyword, value }) => keyword === undefined && form.read(value) !== undefined,
    );
    return operand && this.take(operand, form);
  }

  flag(name: string): boolean {
    return this.anywhere(oneOf(name)) !== undefined;
  }

  /** Takes all that is left. */
  rest(): Operand[] {
    const rest = [...this.unread].filter(({ keyword, value }) => keyword !== undefined || value !== '');
    this.unread.clear();
    return rest;
  }

  refuse(message: string, place: Place = this.field.pieces[0]): undefined {
    this.problems.error(place, message);
    return undefined;
  }

  private take<Value>(operand: Operand, form: Form<Value>): Value | undefined {
    this.unread.delete(operand);
    return (
      form.read(operand.value) ??
      this.refuse(`${shown(operand)} is not valid; write ${form.expects}`, operand)
    );
  }
}

export function shown({ keyword, value }: Operand): string {
  if (keyword === undefined) return `"${excerpt(value)}"`;
  return `${excerpt(keyword)}=${/PWD|PASSWORD/.test(keyword) ? '********' : excerpt(value)}`;
}

/** A table entry. Any operand that `read` does not take is refused, with `syntax` as the remedy. */
export function verb(
  help: string,
  syntax: string,
  read: (operands: OperandList) => Meaning | undefined,
): Verb {
  return {
    help,
    read(field, problems) {
      const operands = wellFormedOperands(field, problems);
      if (operands === undefined) return { kind: 'invalid' };

      const list = new OperandList(operands, field, problems);
      const meaning = read(list);
      if (meaning === undefined) return { kind: 'invalid' };
      for (const operand of list.rest())
        list.refuse(`${shown(operand)} is no operand here; write ${syntax}`, operand);
      return meaning;
    },
  };
}

/** A statement without operands. What follows it is a comment. */
export function plainVerb(help: string, meaning: Meaning): Verb {
  return { help, freeText: true, read: () => meaning };
}
