/** Reads one entry: `[nnnn] SET ACT=action[:END] | Vnn IF [NOT] condition [AND|OR [NOT] condition]`. */
import { Refusal } from '../../platform/refusal.ts';
import {
  attributes,
  type Condition,
  colours,
  listCondition,
  listTypes,
  type Passage,
  textCondition,
  textTypes,
} from './conditions.ts';

export interface Entry {
  /** Gives whether later entries are passed over. */
  apply(passage: Passage): boolean;
}

type Effect = (passage: Passage) => void;

const numberMax = 128;
/** Each start column costs a pass over the message when the pattern has a `*`. */
const columnMax = 256;

const plainActions: Record<string, Effect> = {
  SUP: (passage) => Object.assign(passage, { hidden: true }),
  HLD: ({ display }) => Object.assign(display, { hold: true, unhold: false }),
  UNH: ({ display }) => Object.assign(display, { hold: false, unhold: true }),
  BEP: ({ display }) => Object.assign(display, { beep: true }),
};
const longForms: Record<string, string> = { HOL: 'HLD', BEE: 'BEP', FLA: 'MIS', FLG: 'MIS' };

class Scanner {
  private readonly text: string;
  private position = 0;
  private start = 0;

  constructor(text: string) {
    this.text = text;
  }

  take(pattern: RegExp): string[] | undefined {
    const rest = this.text.slice(this.position).trimStart();
    const match = new RegExp(`^(?:${pattern.source})`, 'i').exec(rest);
    this.start = this.text.length - rest.length;
    if (match) this.position = this.start + match[0].length;
    return match ?? undefined;
  }

  need(pattern: RegExp, expected: string): string[] {
    return this.take(pattern) ?? this.fail(expected);
  }

  /** A word, by its first three letters. */
  word(expected: string): string {
    const short = (this.need(/[A-Z]{3,12}/, expected)[0] ?? '').slice(0, 3).toUpperCase();
    return longForms[short] ?? short;
  }

  list(): string[] {
    const [, inner, single] = this.need(/\(([^)]*)\)|([\w-]+)/, 'a list in parentheses');
    return (inner ?? single ?? '').split(',').map((item) => item.trim().toUpperCase());
  }

  fail(expected: string): never {
    throw new Refusal('INVALID_ARGUMENT', `at column ${this.start + 1}, expected ${expected}`);
  }
}

/** The operands are known by their values, since the manual's own entries put them in different places. */
function highlighting(scanner: Scanner, hold: boolean): Effect {
  const change: Passage['display'] = hold ? { hold, unhold: false } : {};
  const words = scanner.take(/(?=\()/) ? scanner.list().filter(Boolean) : ['HIG'];
  for (const word of words.map((each) => each.slice(0, 3))) {
    if (colours.includes(word)) change.colour = word;
    else if (attributes.includes(word)) change.attribute = word;
    else if (word === 'HIG' || word === 'NML') change.highlight = word === 'HIG';
    else scanner.fail(`${[...colours, ...attributes, 'HIG'].join(', ')} or NML, not ${word}`);
  }
  return ({ display }) => Object.assign(display, change);
}

function actionOf(scanner: Scanner): { effects: Effect[]; ends: boolean } {
  const expected = 'an action: HLT(...), HLH(...), SUP, HLD, UNH, BEP or END';
  const effects: Effect[] = [];
  let ends = false;
  do {
    const word = scanner.word(expected);
    if (word === 'END') ends = true;
    else if (word === 'HLT' || word === 'HLH') effects.push(highlighting(scanner, word === 'HLH'));
    else effects.push(plainActions[word] ?? scanner.fail(expected));
  } while (scanner.take(/:/));
  return { effects, ends };
}

function valuesOf(scanner: Scanner, words: readonly string[] | undefined): Set<string> {
  const values = scanner.list().flatMap((item) => {
    if (words) return words.includes(item) ? item : scanner.fail(`a list of ${words.join(', ')}`);
    const [, first = '0', last = first] = /^(\d+)(?:-(\d+))?$/.exec(item) ?? [];
    const [low, high] = [Number(first), Number(last)];
    if (low < 1 || high < low || high > numberMax) scanner.fail(`numbers or ranges from 1 to ${numberMax}`);
    return Array.from({ length: high - low + 1 }, (_, index) => String(low + index));
  });
  return new Set(values);
}

function columnsOf(scanner: Scanner): [number, number] {
  const [, first = '1', last = first] = scanner.take(/\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/) ?? [];
  if (Number(first) >= 1 && Number(last) >= Number(first) && Number(last) <= columnMax)
    return [Number(first), Number(last)];
  return scanner.fail(`the first and last column in which the text may start, from 1 to ${columnMax}`);
}

function simpleCondition(scanner: Scanner): Condition {
  const [, variable] = scanner.take(/V(\d{1,2})\b/) ?? [];
  if (variable) return ({ variables }) => variables.has(Number(variable));

  const expected = `a condition: ${[...Object.keys(textTypes), ...Object.keys(listTypes)].join(', ')}, Vnn or N/A`;
  const type = scanner.word(expected);
  const listType = listTypes[type];
  if (!listType && !textTypes[type]) scanner.fail(expected);
  const columns = type === 'MES' ? columnsOf(scanner) : ([1, 1] as const);
  const exact = scanner.need(/={1,3}/, '= or ==')[0] !== '=';
  if (listType) return listCondition(listType, valuesOf(scanner, listType.words), exact);

  const [whole = '', quoted] = scanner.need(
    /'((?:[^']|'')+)'|[^'"‘’“”\s]\S*/,
    'a text in straight single quotes, or one with generics',
  );
  const text = quoted?.replaceAll("''", "'") ?? whole;
  // Names are kept in upper case.
  return textCondition(type, { text, isLiteral: quoted !== undefined }, exact && type === 'MES', columns);
}

/** Undefined for N/A, which takes no part. */
function conditionOf(scanner: Scanner): Condition | undefined {
  if (scanner.take(/N\/A\b/)) return undefined;
  const isNegated = scanner.take(/NOT\b|[¬^]/);
  const condition = simpleCondition(scanner);
  return isNegated ? (passage) => !condition(passage) : condition;
}

export function readEntry(text: string): Entry {
  const scanner = new Scanner(text);
  scanner.need(/(\d+\s+)?SET\s/, 'SET');
  const [, variable] = scanner.need(/ACT\s*=|V(\d{1,2})\b/, 'ACT= or a variable, V00 to V99');
  const action = variable ? undefined : actionOf(scanner);
  scanner.need(/IF\s/, 'IF');
  const first = conditionOf(scanner);
  const joint = scanner
    .take(/AND\s|OR\s/)?.[0]
    ?.trim()
    .toUpperCase();
  const conditions = [first, joint ? conditionOf(scanner) : undefined].filter((each) => each !== undefined);
  scanner.need(
    /$/,
    joint ? 'the end: an entry has two conditions, so keep more in a variable' : 'AND, OR or the end',
  );

  const holds: Condition = (passage) =>
    joint === 'OR' && conditions.length > 0
      ? conditions.some((each) => each(passage))
      : conditions.every((each) => each(passage));
  return {
    apply(passage) {
      const isTrue = holds(passage);
      if (!action) passage.variables[isTrue ? 'add' : 'delete'](Number(variable));
      if (!action || !isTrue) return false;
      for (const effect of action.effects) effect(passage);
      return action.ends;
    },
  };
}
