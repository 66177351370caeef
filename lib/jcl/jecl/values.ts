// The kinds of value that several JECL operands take.

import { isJobName, jobNameRule } from '../names.ts';
import type { Operand } from '../operands/field.ts';
import type { Keyword } from '../operands/keywords.ts';
import type { Destination, Disposition } from './attributes.ts';

/** A keyword whose value is read in upper case by `parse`, which gives undefined for a bad one. */
export function keyword<Value, Attributes>(
  expects: string,
  parse: (value: string) => Value | undefined,
  place: (value: Value) => Partial<Attributes>,
): Keyword<Attributes> {
  return {
    expects,
    read(written) {
      const value = parse(written.toUpperCase());
      return value === undefined ? undefined : place(value);
    },
  };
}

export function matching(pattern: RegExp): (value: string) => string | undefined {
  return (value) => (pattern.test(value) ? value : undefined);
}

export function integerIn(least: number, most: number): (value: string) => number | undefined {
  return (value) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most ? Number(value) : undefined;
}

export function numberKeyword<Attributes>(
  least: number,
  most: number,
  place: (value: number) => Partial<Attributes>,
): Keyword<Attributes> {
  return keyword(`a number from ${least} to ${most}`, integerIn(least, most), place);
}

export function yesOrNo<Attributes>(place: (yes: boolean) => Partial<Attributes>): Keyword<Attributes> {
  return keyword('YES or NO', matching(/^(YES|NO)$/), (value) => place(value === 'YES'));
}

/** The items of `(a,b)`, or the one item of a value without parentheses. */
export function itemsOf(value: string): string[] {
  return /^\(.*\)$/.test(value) ? value.slice(1, -1).split(',') : [value];
}

export function dispositionOf(value: string): Disposition | undefined {
  return (['D', 'H', 'K', 'L'] as const).find((each) => each === value);
}

export const dispositionRule = 'D (delete afterwards), H (hold), K (keep) or L (leave)';

export const destinationRule = 'a node, (node,user) or (,user), where * is this installation';

export function destinationOf(value: string): Destination | undefined {
  const [node = '', user = '', ...extra] = itemsOf(value);
  const isValid = /^(\*|[A-Z0-9$#@_-]{0,8})$/.test(node) && /^[A-Z0-9$#@._-]{0,32}$/.test(user);
  if (!isValid || extra.length > 0 || node + user === '') return undefined;
  return { ...(node !== '' && node !== '*' && { node }), ...(user !== '' && { user }) };
}

interface EntryAttributes {
  name?: string;
  class?: string;
  priority?: number;
  user?: string;
}

export const classKeyword: Keyword<{ class?: string }> = keyword(
  'one letter or digit',
  matching(/^[A-Z0-9]$/),
  (value) => ({ class: value }),
);

const userText: Keyword<EntryAttributes> = {
  expects: 'up to 16 printable characters, in quotes if there are blanks',
  read: (value) => (/^\P{Cc}{0,16}$/u.test(value) ? { user: value } : undefined),
};

/** What jobs and output have in common. */
export const entryKeywords: Record<string, Keyword<EntryAttributes>> = {
  JNM: keyword(
    jobNameRule,
    (value) => (isJobName(value) ? value : undefined),
    (name) => ({ name }),
  ),
  CLASS: classKeyword,
  PRI: keyword('a digit from 0 (lowest) to 9 (highest)', matching(/^\d$/), (digit) => ({
    priority: Number(digit),
  })),
  USER: userText,
  UINF: userText,
};

/** Gives the operands of a DOS/VS statement, which are known by their places, the keywords of those places. */
export function withKeywords(operands: Operand[], positions: readonly string[]): Operand[] {
  const firstKeyword = operands.findIndex((operand) => operand.keyword !== undefined);

  return operands.flatMap((operand, index) => {
    const name = firstKeyword < 0 || index < firstKeyword ? positions[index] : undefined;
    if (name === undefined) return [operand];
    return operand.value === '' ? [] : [{ ...operand, keyword: name }];
  });
}
